import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hardwareOptions, identityOf } from '../../src/config/derive.ts';
import { connectionOptions } from '../../src/config/endpoint.ts';
import { loadSettings } from '../../src/config/load.ts';
import { selectHardware } from '../../src/hardware/select.ts';
import { createLink } from '../../src/mqtt/connect.ts';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { createAgent } from '../../src/service.ts';
import { Store } from '../../src/store/store.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { recordingLog } from '../support/recording-log.ts';
import { startMeddler } from './meddler.ts';

const retain = true;

/** A link that follows `filters`, and writes down the news as text. */
async function setUp(mqtt = {}, filters = ['z/+']) {
  const broker = await startMosquitto();
  const meddler = await startMeddler(broker.port);
  const client = await connectClient(broker.url, { protocolVersion: 5, filter: 'embled/status' });
  const leds = [{ name: 'hall', pin: 17 }];
  const embled = await install({ leds, mqtt: { url: meddler.url, retained_wait_ms: 0, ...mqtt } });
  const settings = await loadSettings({ file: embled.file, env: {} });
  const path = join(embled.folder, 'state.json');
  const [heard, refusals, log] = [[], [], recordingLog()];
  let stop = () => {};
  onTestFinished(() => stop());

  async function start() {
    const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
    const store = new Store(path, agent, log);
    store.start();
    const topics = new Topics('embled');
    const dispatcher = new Dispatcher(agent, topics, [], log);
    const identity = identityOf(settings, 'seed');
    const link = createLink(connectionOptions(settings), { agent, dispatcher, store, topics, identity, log });
    for (const filter of filters) {
      const hear = (news) => heard.push({ ...news, led: agent.leds.find('hall').layers.top.pattern.name });
      link.follow({ filter, feature: 'the test', hear, subscribed: (refusal) => refusals.push(refusal) });
    }
    agent.start();
    stop = async () => {
      stop = () => {};
      link.stopTaking();
      await Promise.all([store.stop(), link.stop()]);
      agent.stop();
    };
    link.start();
    await until(() => link.online);
  }

  /** The news since the last call, up to a message that is sent now. */
  async function news() {
    await client.publish('z/end', 'end');
    await until(() => heard.at(-1)?.topic === 'z/end');
    return heard
      .splice(0)
      .filter(({ topic }) => topic !== 'z/end')
      .map(({ kind, topic, payload }) => `${kind} ${topic} ${payload ?? ''}`.trim());
  }

  async function restart(meanwhile = () => {}) {
    await stop();
    await meanwhile();
    await start();
  }
  return { broker, meddler, client, heard, refusals, path, start, restart, news };
}

describe.runIf(MOSQUITTO)('a followed filter', () => {
  test.each(['once', 'apply', 'ignore'])(
    'tells what became of each retained message, with retained_commands: %s',
    async (rule) => {
      const { client, start, restart, news } = await setUp({ retained_commands: rule });
      await client.publish('z/old', 'a', { retain });
      await start();
      for (const name of ['edited', 'withdrawn']) await client.publish(`z/${name}`, 'a', { retain });
      await client.publish('z/expired', 'a', { retain, properties: { messageExpiryInterval: 1000 } });
      await client.publish('z/old', 'plain');
      expect(await news()).toEqual([
        'replayed z/old a',
        ...['edited a', 'withdrawn a', 'expired a', 'old plain'].map((each) => `live z/${each}`),
      ]);

      await restart(async () => {
        for (const name of ['edited', 'new']) await client.publish(`z/${name}`, 'b', { retain });
        for (const name of ['withdrawn', 'expired']) await client.publish(`z/${name}`, '', { retain });
      });
      expect((await news()).sort()).toEqual([
        'changed z/edited b',
        'changed z/new b',
        'lost z/expired',
        'repeated z/old a',
        'withdrawn z/withdrawn',
      ]);
      await restart();
      expect((await news()).sort()).toEqual(['repeated z/edited b', 'repeated z/new b', 'repeated z/old a']);
    },
  );

  test('hears of a change after the queued commands, as of the start of the outage', async () => {
    const { client, heard, start, restart } = await setUp();
    await start();
    let leftAt;
    await restart(async () => {
      leftAt = performance.now();
      await client.publish('z/door', 'open', { retain });
      await client.publish('embled/hall/mode', 'on');
    });
    expect(heard).toMatchObject([{ kind: 'changed', led: 'on' }]);
    // The stored time passes through the wall clock, which counts in whole ms.
    expect(heard[0].at).toBeLessThan(leftAt + 20);
  });

  test('gets only replays over MQTT 3.1.1, but still hears of a withdrawal, and only once', async () => {
    const { client, heard, start, restart, news } = await setUp({ protocol: '3.1.1' });
    for (const name of ['a', 'b', 'c']) await client.publish(`z/${name}`, 'x', { retain });
    await start();
    await client.publish('z/b', 'plain');
    await client.publish('z/c', '', { retain });
    await client.publish('z/d', 'plain');
    await until(() => heard.at(-1)?.topic === 'z/d');
    expect(heard.filter((each) => 'retain' in each)).toEqual([]);
    await news();
    await restart(() => client.publish('z/b', '', { retain }));
    expect(await news()).toEqual(['withdrawn z/b', 'replayed z/a x']);
  });

  test.each(['5', '3.1.1'])(
    'hears once that the broker has lost its data, over MQTT %s',
    async (protocol) => {
      const { broker, client, start, restart, news } = await setUp({ protocol });
      await start();
      await client.publish('z/door', 'open', { retain });
      await news();
      await restart(async () => {
        await broker.stop('SIGKILL');
        await broker.start();
      });
      expect(await news()).toContain('lost z/door');
      await restart();
      expect(await news()).toEqual([]);
    },
  );

  test('takes a late replay for what it is', async () => {
    const { meddler, client, start, restart, news } = await setUp({ retained_wait_ms: 20_000 });
    await client.publish('z/door', 'open', { retain });
    meddler.replayDelay = () => 100;
    await start();
    expect(await news()).toEqual(['replayed z/door open']);
    meddler.replayDelay = ({ topic }) => (topic === 'z/door' ? 100 : 0);
    await restart();
    expect(await news()).toEqual(['repeated z/door open']);
  });

  test('serves several followers of one filter, and tells each whether it is subscribed', async () => {
    const { meddler, client, refusals, start, restart, news } = await setUp({}, ['z/+', 'z/+']);
    await start();
    await client.publish('z/door', 'open', { retain });
    expect(await news()).toEqual(['live z/door open', 'live z/door open']);
    let asked;
    meddler.toBroker = ({ subscriptions }) => {
      asked = subscriptions?.[0].topic ?? asked;
    };
    meddler.toAgent = (packet) => {
      if (packet.cmd === 'suback' && asked === 'z/+') packet.granted = [135];
      return packet.topic === 'z/door' ? 'drop' : undefined;
    };
    await restart();
    const refusal = 'the broker refused the subscription to z/+ (Not authorized, code 135)';
    expect(refusals).toEqual([undefined, undefined, refusal, refusal]);
    expect(await news()).toEqual([]);
  });

  test('stores its topics apart from the commands, in a field that is no reason to write', async () => {
    const { client, path, start, restart, news } = await setUp();
    await start();
    await client.publish('z/door', 'open', { retain });
    await news();
    await restart();
    await until(() => existsSync(path));
    const { heard_followed, ...rest } = JSON.parse(readFileSync(path, 'utf8')).parts.broker;
    expect(JSON.stringify(heard_followed)).toContain('z/door');
    expect(JSON.stringify(rest)).not.toContain('z/door');
  });
});

test.runIf(MOSQUITTO)(
  'a message that fits two followed filters is told once to each, so that a press counts once',
  async () => {
    const { client, heard, start } = await setUp({}, ['z/+', 'z/button']);
    await start();
    for (const topic of ['z/button', 'z/button', 'z/end']) await client.publish(topic, 'press');
    await until(() => heard.at(-1)?.topic === 'z/end');
    expect(heard.filter(({ topic }) => topic === 'z/button')).toHaveLength(4);
  },
);
