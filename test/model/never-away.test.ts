import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { hardwareOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { selectHardware } from '../../src/hardware/select.ts';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { profilePayload, statePayload } from '../../src/protocol/payloads.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { createAgent } from '../../src/service.ts';
import { startMeddler } from '../mqtt/meddler.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { recordingLog } from '../support/recording-log.ts';
import { anyCommand, dice, SETTINGS } from './commands.ts';
import { Knowable } from './knowable.ts';

/** EMBLED_MODEL_SEEDS is a count or a range, such as 40 or 17-17. It also makes each run longer. */
const asked = process.env.EMBLED_MODEL_SEEDS;
const [last, first = 1] = (asked ?? '3').split('-').map(Number).reverse();
const OUTAGES = asked ? 10 : 4;
/** How late the broker may send its replays. */
const LATEST_MS = asked ? 2000 : 160;
/** A run mostly waits for the agent to dial again, so several share the time. */
const TOGETHER = 5;
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);
const batches = seeds
  .filter((_, index) => index % TOGETHER === 0)
  .map((seed) => seeds.filter((each) => each >= seed && each < seed + TOGETHER));

/** An agent with the same settings that gets every command as it is sent. */
async function neverAway(file) {
  const settings = await loadSettings({ file, env: {} });
  const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
  const dispatcher = new Dispatcher(agent, new Topics('embled'), [new Topics('all')], recordingLog());
  agent.start();
  onTestFinished(() => agent.stop());
  return {
    take: ({ topic, payload }) => dispatcher.dispatch({ topic, payload: Buffer.from(payload) }),
    reports: () =>
      JSON.parse(
        JSON.stringify({
          ...Object.fromEntries(agent.leds.all.map((led) => [`embled/${led.ref}/state`, statePayload(led)])),
          'embled/profiles': agent.profiles.own.map(profilePayload),
        }),
      ),
  };
}

async function play(seed) {
  const random = dice(seed);
  const broker = await startMosquitto({ lines: ['allow_anonymous true', 'persistence true'] });
  const meddler = await startMeddler(broker.port);
  const proxy = await startProxy(meddler.port);
  const mqtt = { url: proxy.url, groups: ['all'], keepalive_s: 60, retained_wait_ms: LATEST_MS * 1.25 };
  const embled = await install({ ...SETTINGS, mqtt });
  const model = await neverAway(embled.file);
  const knowable = new Knowable();
  const story = [];
  const connect = () => connectClient(broker.url, { filter: 'embled/#', reconnectPeriod: 0 });
  let [client, agent] = [await connect(), await embled.run()];
  let marks = 0;

  async function send({ topic, payload, qos = 1, retain = false }) {
    story.push(`${topic} ${payload || '(empty)'} qos ${qos}${retain ? ' retained' : ''}`);
    model.take({ topic, payload });
    await client.publish(topic, payload, { qos, retain });
  }

  async function sendSome() {
    for (let tries = random.below(12); tries >= 0; tries--) {
      const command = anyCommand(random);
      if (knowable.admits(command)) await send(command);
    }
    await client.publish('test/all-taken', '');
  }

  /** The mark is a profile, so once it is reported or stored, all that came before it is too. */
  async function compare() {
    await send({
      topic: 'embled/profile/mark',
      payload: JSON.stringify({ durations_ms: [70_000 + 10 * ++marks] }),
    });
    const differences = () =>
      Object.entries(model.reports()).filter(
        ([topic, report]) => JSON.stringify(client.last(topic)) !== JSON.stringify(report),
      );
    await until(() => !differences().length).catch(() => {});
    const reported = Object.fromEntries(
      Object.keys(model.reports()).map((topic) => [topic, client.last(topic)]),
    );
    expect(reported, `seed ${seed}:\n${story.join('\n')}\n${agent.output}`).toEqual(model.reports());
  }

  async function restartBroker(signal, meanwhile = () => {}) {
    proxy.stall();
    await broker.stop(signal);
    meanwhile();
    await broker.start();
    client = await connect();
  }

  const outages = {
    stall: () => proxy.stall(),
    cut() {
      proxy.stall();
      proxy.cut();
    },
    stop: () => agent.stop(),
    async kill() {
      // A crash loses the last 0.4 s, which is the store's business.
      await until(() => readFileSync(embled.stateFile, 'utf8').includes(`[${70_000 + 10 * marks}]`));
      await agent.stop('SIGKILL');
    },
    async 'broker restart'() {
      await restartBroker('SIGTERM');
      knowable.brokerSaves();
    },
    async 'broker crash'() {
      await restartBroker('SIGKILL');
      knowable.brokerCrashes({ disk: true });
    },
    async 'broker wiped'() {
      await restartBroker('SIGKILL', () => rmSync(join(broker.folder, 'mosquitto.db'), { force: true }));
      knowable.brokerCrashes({ disk: false });
    },
  };

  async function comeBack() {
    const arrivals = () => agent.output.split('online at').length;
    const before = arrivals();
    proxy.mend();
    proxy.cut();
    if (agent.child.exitCode !== null || agent.child.signalCode) agent = await embled.run();
    else await until(() => arrivals() > before, 30_000);
  }

  await send({ topic: 'embled/profile/sos', payload: '{"durations_ms":[200,200]}' });
  for (let round = 0; round < OUTAGES; round++) {
    await sendSome();
    await compare();
    const first = random.pick(Object.keys(outages));
    // The agent may go too while the broker is away, as in a power cut.
    const kinds =
      first.startsWith('broker') && !random.below(3) ? [random.pick(['stop', 'kill']), first] : [first];
    story.push(`--- ${kinds.join(', ')}`);
    knowable.leave();
    for (const kind of kinds) await outages[kind]();
    await sendSome();
    const lateMs = random.pick([0, 0, LATEST_MS / 20, LATEST_MS / 4, LATEST_MS]);
    meddler.replayDelay = () => lateMs;
    await comeBack();
    knowable.return();
    story.push(`--- back, with replays ${lateMs} ms late`);
    await compare();
  }
}

test.runIf(MOSQUITTO).each(batches.map((batch) => [batch]))(
  'after cuts, kills and broker restarts, the LEDs are those of an agent that was never away (seeds %s)',
  async (batch) => {
    const outcomes = await Promise.allSettled(batch.map(play));
    const failure = outcomes.find(({ status }) => status === 'rejected');
    if (failure) throw failure.reason;
  },
  240_000,
);
