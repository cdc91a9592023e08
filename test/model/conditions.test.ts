import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { expect, test, vi } from 'vitest';
import { alerts as alertsSetting } from '../../src/config/alerts.ts';
import { leds as ledsSetting, profiles as profilesSetting } from '../../src/config/leds.ts';
import { placeOnStrips, strips } from '../../src/config/strips.ts';
import { read } from '../../src/parse/values.ts';
import { alertsPayload } from '../../src/protocol/alerts-payload.ts';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { readStateFile, writeStateFile } from '../../src/store/file.ts';
import { stateFile } from '../../src/store/migrate.ts';
import { thisMoment } from '../../src/store/moment.ts';
import { fakeMachine, SECOND } from '../store/machine.ts';
import { PretendBroker } from './conditions-broker.ts';
import { anyCase, LEDS, PROFILES } from './conditions-cases.ts';
import { Model, OFFLINE_AFTER_MS, wildcardIn } from './conditions-model.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

/** EMBLED_MODEL_CASES is a count or a range of seeds, such as 5000 or 5001-6000. */
const asked = process.env.EMBLED_MODEL_CASES;
const [LAST_SEED, FIRST_SEED = 1] = (asked ?? '50').split('-').map(Number).reverse();

/** A store that has not written for this long has nothing to write. */
const QUIET_MS = 61 * SECOND;

const OPTIONS = {
  leds: placeOnStrips(
    read(ledsSetting, LEDS, 'leds'),
    read(strips, [{ name: 'bar', type: 'ws2812', count: 10 }], 'strips'),
  ),
  profiles: read(profilesSetting, PROFILES, 'profiles'),
  offlineAfterMs: OFFLINE_AFTER_MS,
};

/** Keeps the state file in memory. */
function freshDisk() {
  let text: string | undefined;
  for (const spy of [readStateFile, writeStateFile, thisMoment]) vi.mocked(spy).mockClear();
  vi.mocked(readStateFile).mockImplementation(() => (text ? v.parse(stateFile, JSON.parse(text)) : 'absent'));
  vi.mocked(writeStateFile).mockImplementation(async (_, content) => {
    text = JSON.stringify(content);
  });
}

function partsToCompare({ kind }) {
  // A crash loses up to a minute of values and times, but no change of what shows.
  if (kind === 'crash') return ['alarms'];
  // A gauge may be a second behind.
  return ['sources', 'leds', 'alarms', ...(kind === 'wait' ? ['fills'] : [])];
}

/** Nothing that a crash may lose decides whether such an alert shows. */
const isTimelessAlarm = (alert) => !/"(indicator|brief|\w+_ms)"/.test(JSON.stringify(alert));

/** Takes the agent and the model through the same steps, and returns where they first differ. */
async function play(machine, { alerts, mqtt5, steps }, reached = new Set()) {
  freshDisk();
  machine.kill();
  function launch() {
    const parts = machine.launch({ ...OPTIONS, alerts: read(alertsSetting, alerts, 'alerts') });
    return { ...parts, dispatcher: new Dispatcher(parts.agent, new Topics('embled'), [], parts.log) };
  }
  const broker = new PretendBroker(mqtt5);
  const model = new Model(alerts);
  let run = launch();
  let onTop = [];
  const onAgentClock = (at) => (at === undefined ? undefined : at - model.now + performance.now());

  async function wait(ms) {
    for (let left = ms; left > 0; left -= SECOND) {
      vi.advanceTimersByTime(SECOND);
      // The store writes in a promise.
      await new Promise(process.nextTick);
      model.tick();
    }
  }

  async function waitForWrite() {
    const writes = machine.writes();
    for (let ms = 0; ms < QUIET_MS && machine.writes() === writes; ms += SECOND) await wait(SECOND);
  }

  function tell(allNews) {
    for (const { message, ...news } of allNews) {
      reached.add(news.kind);
      const isWithdrawal = news.kind === 'live' && !message;
      const payload = isWithdrawal ? '' : JSON.stringify(message);
      const told = {
        ...news,
        at: onAgentClock(news.at),
        ...(payload !== undefined && { payload: Buffer.from(payload) }),
      };
      for (const { filter, hear } of run.follower.followed)
        if (wildcardIn(filter, news.topic) !== undefined) hear(told);
    }
    model.hear(allNews);
  }

  function send({ kind: state, alert, changes }, at) {
    const name = alerts[alert]?.name;
    const topic = name ? `embled/alert/${name}` : 'embled/alert';
    const payload = Buffer.from(changes ? JSON.stringify({ state, ...changes }) : state);
    run.dispatcher.dispatch({ topic, payload }, { at: onAgentClock(at) });
    model.command({ name, state, changes, at }, onTop);
  }

  function setOnline(online) {
    if (!online) broker.awaySince ??= model.now;
    for (const each of [run.follower, model]) each.setOnline(online);
  }

  async function drop() {
    if (!broker.online) return;
    await wait(SECOND);
    setOnline(false);
    await wait(SECOND);
  }

  async function restart({ downMs, alerts: edited = alerts }, end) {
    await wait(SECOND);
    broker.awaySince ??= model.now;
    await end();
    machine.kill(downMs);
    alerts = edited;
    run = launch();
    model.restart(downMs, alerts);
  }

  function stop() {
    run.follower.stop();
    return run.stop();
  }

  const STEPS = {
    publish: ({ topic, message, retain }) => tell(broker.publish(topic, message, retain)),
    withdraw: ({ topic }) => tell(broker.withdraw(topic)),
    wait: ({ ms }) => wait(ms),
    ON: (step) => alerts[step.alert].leds !== '{source}' && send(step),
    OFF: send,
    // In an outage the first is queued by the broker, and any other comes from the button.
    ACK: (step) => (broker.online || broker.queue.length ? send(step) : broker.queue.push(step)),
    drop,
    lose: () => drop().then(() => broker.loseData()),
    connect() {
      if (broker.online) return;
      for (const step of broker.queue.splice(0)) {
        reached.add('queued ACK');
        send(step, broker.awaySince);
      }
      tell(broker.connect([...new Set(run.follower.followed.map(({ filter }) => filter))]));
      setOnline(true);
    },
    stop: (step) => restart(step, stop),
    edit: (step) => restart(step, stop),
    kill: (step) => restart(step, waitForWrite),
    // By then no `ttl_ms` of a command is left, whose renewal a crash may lose.
    crash: () => restart({ downMs: 0 }, () => wait(3 * SECOND)),
  };

  function agentShows() {
    const leds = LEDS.map(({ name }) => run.state(name));
    const told = alertsPayload(run.agent, run.follower).filter(({ when }) => when);
    return {
      leds: leds.map(({ alert, mode, acknowledged = false }) =>
        alert ? { alert, mode, acknowledged } : mode,
      ),
      fills: leds.map(({ fill }) => fill),
      sources: told.map(({ when }) =>
        Object.fromEntries(when.sources.map(({ name, state }) => [name, state])),
      ),
      alarms: told
        .filter((_, index) => isTimelessAlarm(alerts[index]))
        .map(({ raised, acknowledged }) => ({ raised, acknowledged })),
    };
  }

  /** Of equals that showed at the same moment, the agent may choose. */
  function modelShows(agent) {
    onTop = LEDS.map((led, index) => {
      const candidates = model.candidatesFor(led);
      return candidates.find(({ state }) => state.alert === agent.leds[index].alert) ?? candidates[0];
    });
    return {
      leds: onTop.map((top) => top?.state ?? 'off'),
      fills: onTop.map((top) => top?.fill),
      sources: model.sources,
      alarms: model.alerts
        .filter(({ settings }) => isTimelessAlarm(settings))
        .map((alert) => alert.summaryOn(LEDS)),
    };
  }

  for (const [index, step] of steps.entries()) {
    await STEPS[step.kind](step);
    const actual = agentShows();
    const expected = modelShows(actual);
    const part = partsToCompare(step).find((each) => !isDeepStrictEqual(actual[each], expected[each]));
    if (part) return { steps: steps.slice(0, index + 1), part, agent: actual[part], model: expected[part] };
    for (const each of [step.kind, ...expected.sources.flatMap(Object.values)]) reached.add(each);
  }
  return undefined;
}

/** Leaves out each step that a difference does not need, and tells the rest. */
async function shortStory(machine, given, difference) {
  for (let index = difference.steps.length - 2; index > 0; index--) {
    const steps = difference.steps.toSpliced(index, 1);
    difference = (await play(machine, { ...given, steps })) ?? difference;
  }
  const lines = (all) => all.map((each) => JSON.stringify(each));
  const { steps, part, agent, model } = difference;
  const setting = [`with MQTT ${given.mqtt5 ? 5 : '3.1.1'}`, ...lines(given.alerts)];
  return [...setting, ...lines(steps), `the ${part} differ:`, ...lines([{ agent }, { model }])].join('\n');
}

test(
  'whatever happens, the LEDs and the sources are those of a plain model',
  async () => {
    const machine = fakeMachine();
    const reached = new Set();
    for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) {
      const given = anyCase(seed);
      const difference = await play(machine, given, reached);
      if (difference) expect.fail(`seed ${seed}, ${await shortStory(machine, given, difference)}`);
    }

    const states = ['pending', 'active', 'acknowledged', 'dismissed', 'ended', 'latched'];
    const news = ['live', 'changed', 'repeated', 'replayed', 'withdrawn', 'lost'];
    const commands = ['ON', 'OFF', 'ACK', 'queued ACK'];
    const steps = ['publish', 'withdraw', 'wait', 'drop', 'lose', 'connect', 'stop', 'edit', 'kill', 'crash'];
    expect(reached).toEqual(new Set([...states, ...news, ...commands, ...steps]));
  },
  asked ? Infinity : undefined,
);
