import { Agent } from './agent/agent.ts';
import type { Led } from './agent/led.ts';
import { OptionError } from './agent/options.ts';
import { mistakeIn } from './config/checks.ts';
import {
  agentOptions,
  brokerOptions,
  endpointOf,
  hardwareOptions,
  identityOf,
  stateFileOf,
  webTokenOf,
  withHostname,
} from './config/derive.ts';
import type { Settings } from './config/schema.ts';
import type { Hardware } from './hardware/hardware.ts';
import { selectHardware } from './hardware/select.ts';
import { announceToHomeAssistant } from './homeassistant/discovery.ts';
import { bridge } from './mqtt/bridge.ts';
import { Dispatcher } from './mqtt/dispatcher.ts';
import { Link } from './mqtt/link.ts';
import { infoPayload } from './mqtt/payloads.ts';
import { Topics } from './mqtt/topics.ts';
import { watchForTwins } from './mqtt/twins.ts';
import { Store } from './store/store.ts';
import { Failure } from './util/failure.ts';
import type { Log } from './util/log.ts';

/** A running agent. */
export interface Service {
  readonly agent: Agent;
  /** Resolves when it first has a broker. */
  readonly connected: Promise<void>;
  /** Stores the state, turns the LEDs off, and says `offline`. */
  stop(): Promise<void>;
}

/** An agent for these settings that has driven no pin yet. */
export function createAgent(settings: Settings, hardware: Hardware): Agent {
  try {
    return new Agent(hardware, agentOptions(settings));
  } catch (error) {
    throw error instanceof OptionError ? mistakeIn(settings, error.message) : error;
  }
}

/** Puts the parts together and starts them. It resolves once the LEDs show, and does not wait for a broker. */
export async function startService(settings: Settings, log: Log): Promise<Service> {
  const { mqtt, homeassistant, web } = settings;
  const endpoint = () => endpointOf(settings);
  // A missing password or certificate file is a mistake in the settings now, and only an outage later.
  endpoint();
  const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
  describeHardware(agent.hardware, log);
  const hasPage = web.enabled ?? agent.hardware.backend === 'simulator';
  const token = hasPage ? webTokenOf(settings) : undefined;

  // Before any pin is driven: a taken port may mean that another agent has these very pins.
  const stopBroker = mqtt.url
    ? undefined
    : await (await import('./mqtt/broker.ts')).startBroker(brokerOptions(settings), log);

  const store = new Store(stateFileOf(settings), agent, log);
  const identity = identityOf(settings);
  const topics = new Topics(withHostname(mqtt.base_topic));
  const groups = identity.groups.map((group) => new Topics(group));
  const dispatcher = new Dispatcher(agent, topics, groups, log);
  const info = (): string => JSON.stringify(infoPayload(agent, identity));
  const link = new Link(
    {
      endpoint,
      clientId: identity.client_id,
      keepaliveS: mqtt.keepalive_s,
      topics,
      info,
      together: (deliver) => agent.together(deliver),
    },
    log,
  );

  let stopPage: (() => void) | undefined;
  async function stop(): Promise<void> {
    stopPage?.();
    const stored = store.stop();
    agent.stop({ keepSteady: settings.keep_on_exit });
    await Promise.all([stored, link.stop()]);
    await stopBroker?.();
  }

  store.start();
  agent.start();
  const broken = agent.leds.onDemand ? undefined : agent.leds.all.find((led) => led.lamp.fault);
  if (broken) {
    const failure = new Failure(`cannot drive ${broken.label}: ${broken.lamp.fault}`);
    await stop();
    throw failure;
  }
  reportFaults(agent, log);

  bridge({ agent, link, dispatcher, topics, replayRetained: mqtt.retained_commands === 'apply', log });
  watchForTwins(link, topics, identity.instance, log);
  if (homeassistant.discovery)
    announceToHomeAssistant({ agent, link, topics, identity, prefix: homeassistant.prefix });
  if (hasPage) {
    const { startPage } = await import('./web/server.ts');
    const { host, port } = web;
    stopPage = await startPage(
      { agent, link, dispatcher, topics, name: identity.name, host, port, token },
      log,
    );
  }
  link.start();
  return { agent, connected: new Promise((resolve) => link.once('connected', resolve)), stop };
}

function describeHardware({ backend, board, reason }: Hardware, log: Log): void {
  if (backend === 'simulator') log.warn(`SIMULATOR: no real pin is driven, as ${reason}`);
  else log.info(`driving ${board ?? 'this machine'} with ${backend}, as ${reason}`);
}

function reportFaults(agent: Agent, log: Log): void {
  const report = ({ label, lamp }: Led): void => {
    if (lamp.fault) log.error(`cannot write to ${label}: ${lamp.fault}`);
    else log.info(`writing to ${label} works again`);
  };
  agent.leds.all.filter((led) => led.lamp.fault).forEach(report);
  agent.on('fault', report);
}
