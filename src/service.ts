import { Agent } from './agent/agent.ts';
import { Button, reservePin } from './agent/button.ts';
import { OptionError } from './agent/options.ts';
import { acknowledgeOn } from './conditions/acknowledger.ts';
import { Follower } from './conditions/follower.ts';
import { rememberConditions } from './conditions/memory.ts';
import { mistakeIn } from './config/checks.ts';
import {
  agentOptions,
  claimantOf,
  hardwareOptions,
  hasPage,
  identityOf,
  webTokenOf,
  withHostname,
} from './config/derive.ts';
import { brokerOptions, connectionOptions } from './config/endpoint.ts';
import type { Settings } from './config/schema.ts';
import type { Hardware } from './hardware/hardware.ts';
import { selectHardware } from './hardware/select.ts';
import { announceToHomeAssistant } from './homeassistant/discovery.ts';
import { serveAlerts } from './mqtt/alerts.ts';
import { createLink } from './mqtt/connect.ts';
import { clearFormerTopics } from './mqtt/former-topics.ts';
import { Dispatcher } from './protocol/dispatcher.ts';
import { Topics } from './protocol/topics.ts';
import { rememberNight } from './store/night.ts';
import { rememberOrigin, traceOrigin } from './store/origin.ts';
import { Store } from './store/store.ts';
import { Failure } from './util/failure.ts';
import { lock } from './util/lock.ts';
import type { Log } from './util/log.ts';
import { atOnce, inTurn, type Step } from './util/steps.ts';
import { messageOf } from './util/words.ts';

/** A running agent. */
export interface Service {
  readonly agent: Agent;
  /** Resolves when it first has a broker. */
  readonly connected: Promise<void>;
  /** Stores the state, turns the LEDs off, and says `offline`. */
  stop(): Promise<void>;
}

/** Whatever ends the process before an agent has stopped, a bug included, leaves no LED lit. */
const running = new Set<Agent>();
process.on('exit', () => {
  for (const agent of running) agent.darken();
});

/** An agent for these settings that has driven no pin yet. */
export function createAgent(settings: Settings, hardware: Hardware): Agent {
  const button = settings.acknowledge?.button;
  try {
    return new Agent(button ? reservePin(hardware, button, settings.leds) : hardware, agentOptions(settings));
  } catch (error) {
    throw error instanceof OptionError ? mistakeIn(settings, error.message) : error;
  }
}

/** Puts the parts together and starts them. It resolves once the LEDs show, and does not wait for a broker. */
export async function startService(settings: Settings, log: Log): Promise<Service> {
  // Each step undoes something that was started, so they are taken in reverse.
  const steps: Step[] = [];
  const stop = (): Promise<void> => inTurn(steps.splice(0).reverse());
  try {
    return { ...(await assemble(settings, log, (step) => steps.push(step))), stop };
  } catch (error) {
    await stop().catch((failure) => log.error(`cannot stop cleanly: ${messageOf(failure)}`));
    throw error;
  }
}

async function assemble(
  settings: Settings,
  log: Log,
  atStop: (step: Step) => void,
): Promise<Omit<Service, 'stop'>> {
  const { mqtt, homeassistant, web } = settings;
  const connection = connectionOptions(settings);
  const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
  const servesPage = hasPage(settings, agent.hardware);
  const token = servesPage ? webTokenOf(settings) : undefined;

  // All this comes before any pin is driven, as another agent may have these very pins.
  const claimant = claimantOf(settings);
  atStop(await claim(claimant.path, `the state file ${claimant.path}`));
  const origin = await traceOrigin(claimant, log);
  const identity = identityOf(settings, origin.seed);
  const topics = new Topics(withHostname(mqtt.base_topic));
  const address = JSON.stringify([mqtt.url ?? settings.broker.port, identity.client_id, topics.base]);
  atStop(await claim(address, `the base topic ${topics.base}`));
  describeHardware(agent.hardware, log);
  if (!mqtt.url) atStop(await (await import('./broker/broker.ts')).startBroker(brokerOptions(settings), log));

  const store = new Store(claimant.path, agent, log);
  const follower = new Follower(settings.alerts, agent, log);
  store.start();
  rememberNight(store, agent);
  rememberConditions(store, follower);
  const forgetFormer = rememberOrigin(store, origin);

  const groups = identity.groups.map((group) => new Topics(group));
  const dispatcher = new Dispatcher(agent, topics, groups, log);
  const link = createLink(connection, { agent, dispatcher, store, topics, identity, log });
  const stopAlerts = serveAlerts(link, agent, follower, topics);
  if (settings.acknowledge?.event) link.follow(acknowledgeOn(settings.acknowledge.event, agent, log));
  const former = origin.former && withHostname(origin.former);
  if (former && former !== topics.base)
    clearFormerTopics(link, new Topics(former), identity.id, forgetFormer);

  running.add(agent);
  // The LEDs go dark at once, and wait neither for the disk nor for the broker.
  atStop(() =>
    atOnce([
      () => follower.stop(),
      stopAlerts,
      () => link.stopTaking(),
      () => store.stop(),
      () => stopAgent(agent, settings.keep_on_exit),
      () => link.stop(),
    ]),
  );
  reportFaults(agent, log);
  follower.start();
  agent.start();
  if (settings.acknowledge?.button) {
    const button = new Button(settings.acknowledge.button, agent, log);
    atStop(() => button.stop());
    button.start();
  }

  if (homeassistant.discovery) {
    const { prefix, area_control: areaControl } = homeassistant;
    announceToHomeAssistant({ agent, link, topics, identity, prefix, areaControl });
  }
  if (servesPage) {
    const { startPage } = await import('./web/server.ts');
    const { host, port } = web;
    const page = {
      agent,
      link,
      dispatcher,
      follower,
      topics,
      name: identity.name,
      strips: settings.strips,
      buttonPin: settings.acknowledge?.button?.pin,
      host,
      port,
      token,
    };
    atStop(await startPage(page, log));
  }
  link.start();
  return { agent, connected: new Promise((resolve) => link.once('connected', resolve)) };
}

function stopAgent(agent: Agent, keepSteady: boolean): void {
  try {
    agent.stop({ keepSteady });
  } catch (error) {
    agent.darken();
    throw error;
  } finally {
    running.delete(agent);
  }
}

async function claim(name: string, what: string): Promise<Step> {
  const unlock = await lock(name);
  if (unlock) return unlock;
  const advice = 'stop that one first, or give this one its own LEDs and mqtt.base_topic';
  throw new Failure(`an agent is already running on this machine with ${what}: ${advice}`);
}

function describeHardware({ backend, board, reason, fault }: Hardware, log: Log): void {
  if (backend === 'simulator') log.warn(`SIMULATOR: no real pin is driven, as ${reason}`);
  else log.info(`driving ${board ?? 'this machine'} with ${backend}, as ${reason}`);
  if (fault) log.error(`no pin can be driven yet: ${fault}`);
}

function reportFaults(agent: Agent, log: Log): void {
  agent.on('fault', ({ label, fault }) => {
    if (fault === undefined) log.info(`writing to ${label} works again`);
    else log.error(`cannot write to ${label}: ${fault}`);
  });
}
