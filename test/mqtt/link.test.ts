import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startAedes } from '../support/aedes.ts';
import { connectClient } from '../support/client.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { freePort, until } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { startMeddler } from './meddler.ts';
import { agentWith, onMosquitto } from './rig.ts';

async function obeys(agent, url, options) {
  const client = await connectClient(url);
  await client.publish('embled/hall/mode', 'blink_slow', options);
  await expect.poll(() => agent.state().mode).toBe('blink_slow');
  return client;
}

describe('the version of MQTT', () => {
  test('falls back to 3.1.1, unless it is pinned', async () => {
    const { url } = await startAedes();
    const pinned = await agentWith({ mqtt: { url, protocol: '5' } });
    await pinned.launch();
    await until(() => pinned.lines('does not speak this version .* check mqtt.protocol').length);
    await pinned.stop();

    const agent = await agentWith({ mqtt: { url } });
    await agent.start();
    const client = await obeys(agent, url);
    await expect.poll(() => client.last('embled/info')?.protocol).toBe('3.1.1');
  });

  test('falls back where a broker only hangs up at version 5', async () => {
    const broker = await startAedes();
    const server = createServer((near) =>
      near
        .on('error', () => {})
        .on('readable', function look() {
          const head = near.read(12);
          if (!head) return;
          near.off('readable', look).unshift(head);
          if (head.includes('MQTT\x05')) near.destroy();
          else near.pipe(connect(broker.port, '127.0.0.1').on('error', () => {})).pipe(near);
        }),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const agent = await agentWith({ mqtt: { url: `mqtt://127.0.0.1:${server.address().port}` } });
    await agent.start();
    await obeys(agent, broker.url);
  });

  test.runIf(MOSQUITTO).each(['xx', 'xxxxx', 'xx.xx'])(
    'stays 5 on a network that drops connections as %s',
    async (fates) => {
      const broker = await startMosquitto();
      const left = [...fates];
      const toBroker = ({ cmd }) => (cmd === 'connect' && left.shift() === 'x' ? 'reset' : undefined);
      const { url } = await startMeddler(broker.port, { toBroker });
      const agent = await agentWith({ mqtt: { url } });
      await agent.start();
      const client = await obeys(agent, broker.url);
      await expect.poll(() => client.last('embled/info')?.protocol).toBe('5');
    },
  );

  test('is no matter for a warning on the embedded broker', async () => {
    const agent = await agentWith({});
    await agent.start();
    expect(agent.lines(/^(warn|error).*(MQTT|broker)/)).toEqual([]);
  });
});

test.runIf(MOSQUITTO)(
  'of a list of brokers it takes the first that works, and moves on when that fails',
  async () => {
    const [first, second] = [await startMosquitto(), await startMosquitto()];
    const dead = `mqtt://127.0.0.1:${await freePort()}`;
    const agent = await agentWith({ mqtt: { url: [dead, first.url, second.url] } });
    await agent.start();
    await (await connectClient(first.url)).publish('embled/hall/alert/door', 'on', { retain: true });
    await agent.shows('on');

    await agent.afterwards(() => first.stop('SIGKILL'));
    expect(agent.lines('online at')).toEqual(
      [first, second].map(({ url }) => `info: online at ${url}, under embled`),
    );
    expect(agent.state().alert).toBe('door');
  },
);

describe('what is optional costs only itself', () => {
  const forbidden = (topic) => (topic.startsWith('embled/') ? null : new Error('forbidden'));
  const alerts = [{ name: 'door', when: { topic: 'sensors/door', is: 'open' } }];

  test('where the broker refuses by hanging up', async () => {
    const { url } = await startAedes({
      authorizeSubscribe: (client, wanted, done) =>
        done(client.clean ? null : forbidden(wanted.topic), wanted),
      authorizePublish: (_client, { topic }, done) => done(forbidden(topic)),
    });
    const agent = await agentWith({ mqtt: { url }, alerts });
    await agent.start();
    const client = await obeys(agent, url);
    for (const feature of ['the condition of the alert "door"', 'Home Assistant discovery'])
      expect(agent.lines(`warn: the connection dropped twice at .* does without ${feature}`)).not.toEqual([]);
    expect(agent.lines('does without (declared|the night|the list)')).toEqual([]);
    expect(await client.ask('embled/alert/door', { id: 1 })).toMatchObject({ ok: true });
  });

  test.runIf(MOSQUITTO)('where it refuses with a reason code', async () => {
    const acl = join(scratch(), 'acl');
    writeFileSync(acl, 'topic readwrite embled/#\ntopic write test/#\n');
    const { broker, agent } = await onMosquitto({}, [`acl_file ${acl}`]);
    await agent.start();
    await obeys(agent, broker.url);
    expect(agent.lines('Not authorized, code 135.* does without Home Assistant discovery')).toHaveLength(1);
  });
});

describe.runIf(MOSQUITTO)('the limits that a broker announces', () => {
  test.each([
    ['max_packet_size 1500', 'more than .* 1500.* does without Home Assistant discovery'],
    ['max_qos 0', 'has no QoS 1'],
    ['retain_available false', 'retains no message'],
  ])('%s is kept to, and the log says what it costs', async (limit, cost) => {
    const { broker, agent } = await onMosquitto({}, [limit]);
    await agent.start();
    await obeys(agent, broker.url, { qos: 0 });
    expect(agent.lines(cost)).toHaveLength(1);
    expect(agent.lines('trying again')).toEqual([]);
  });
});

describe('a followed topic', () => {
  const following = (topic) => [{ name: 'door', when: { topic, is: 'open' } }];

  test.each([
    ['the embedded broker', async () => ({})],
    ...(MOSQUITTO ? [['Mosquitto', async () => ({ url: (await startMosquitto()).url })]] : []),
  ])('that overlaps the commands doubles none and swallows none on %s', async (_, start) => {
    const agent = await agentWith({
      mqtt: { ...(await start()), groups: ['embled/all'] },
      alerts: following('embled/#'),
    });
    await agent.start();
    const client = await connectClient(agent.embled.url, { filter: 'embled/result' });
    const sent = [0, 0, 1, 1, 0, 1, 1].map((qos) =>
      client.publish('embled/hall/mode', { mode: 'toggle', id: 'same' }, { qos }),
    );
    await Promise.all(sent);
    await client.ask('embled/all/alert/door', { clear: true, id: 'group' });
    await client.ask('embled/17/mode', { mode: 'nonsense', id: 'last' });
    expect(client.all('embled/result').map(({ id }) => id)).toEqual([
      ...sent.map(() => 'same'),
      'group',
      'last',
    ]);
  });

  test('that overlaps the commands doubles none on a broker that sends a copy for each subscription', async () => {
    const { url } = await startAedes({
      // aedes notes here what it has sent to a client, so without it each copy goes out.
      preConnect(client, _packet, done) {
        Object.defineProperty(client, 'duplicates', { get: () => ({}), set() {} });
        done(null, true);
      },
    });
    const agent = await agentWith({ mqtt: { url }, alerts: following('+/hall/#') });
    await agent.start();
    const client = await connectClient(url, { filter: 'embled/result' });
    for (const id of [1, 1, 2]) await client.publish('embled/hall/mode', { mode: 'toggle', id });
    await client.ask('embled/17/mode', { mode: 'nonsense', id: 'last' });
    expect(client.all('embled/result').map(({ id }) => id)).toEqual([1, 1, 2, 'last']);
  });

  test.runIf(MOSQUITTO)(
    'takes no room in the queue, and leaves the session when it is no longer wanted',
    async () => {
      const { broker, client, agent, outages } = await onMosquitto({ alerts: following('sensors/#') }, [
        'max_queued_messages 30',
        'log_type unsubscribe',
      ]);
      await agent.start();
      await outages['the agent restarts'](async () => {
        for (let count = 0; count < 40; count++) await client.publish('sensors/door', 'shut');
        await client.publish('embled/hall/mode', 'on');
        agent.embled.configure({ alerts: [] });
      });
      expect(agent.state().mode).toBe('on');
      await broker.program.says(/ sensors\/#$/m);
    },
  );
});
