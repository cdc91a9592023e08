import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connectClient } from '../../support/client.ts';
import { MOSQUITTO, startMosquitto } from '../../support/mosquitto.ts';
import { until } from '../../support/process.ts';
import { startProxy } from '../../support/proxy.ts';
import { agentWith, onMosquitto } from '../rig.ts';

const retain = true;

describe.runIf(MOSQUITTO).each(['the link drops', 'the agent restarts'])('when %s', (outage) => {
  async function setUp(settings) {
    const parts = await onMosquitto(settings);
    await parts.agent.start();
    const away = async (meanwhile) => {
      await parts.settled();
      await parts.outages[outage](meanwhile);
    };
    return { ...parts, away };
  }

  test('a retained command that a plain one has overruled stays overruled', async () => {
    const { client, agent, away } = await setUp();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await away();
    expect(agent.state().mode).toBe('off');
    expect(client.last('embled/info').protocol).toBe('5');
  });

  test('a name in a retained topic means the same however its accents are encoded', async () => {
    const { client, agent, away } = await setUp({ alerts: [{ name: 'tür' }] });
    const [alert, profile] = ['embled/alert/tür', 'embled/profile/grün'].map((topic) =>
      topic.normalize('NFD'),
    );
    await client.publish(alert, 'ON', { retain });
    await client.publish('embled/alert', 'OFF');
    await client.publish(profile, { durations_ms: [100, 100] }, { retain });
    await away(() => client.publish(profile, '', { retain }));
    expect(agent.state().alerts).toEqual([]);
    await expect.poll(() => client.last('embled/profiles')).toEqual([]);
  });

  test('a retained command that was not queued beats the queue, and so does a withdrawal', async () => {
    const { client, agent, away } = await setUp({ alerts: [{ name: 'build' }] });
    await client.publish('embled/hall/alert/door', 'blink_slow', { retain });
    await client.publish('embled/alert/build', 'ON', { retain });
    await away(async () => {
      await client.publish('embled/hall/mode', 'blink_fast');
      await client.publish('embled/hall/mode', 'off', { retain, qos: 0 });
      for (const topic of ['embled/hall/alert/door', 'embled/alert/build'])
        await client.publish(topic, '', { retain, qos: 0 });
    });
    expect(agent.state()).toMatchObject({ mode: 'off', alerts: [] });
  });

  test('a queued ACK leaves alone an alarm that came during the outage, and a replayed one never applies', async () => {
    const { client, agent, away } = await setUp({ mqtt: { retained_commands: 'apply' } });
    await client.publish('embled/alert', 'ACK', { retain });
    await client.publish('embled/hall/alert/door', 'blink_slow');
    await away();
    expect(agent.state().acknowledged).toBeFalsy();
    await away(() => client.publish('embled/alert', 'ACK'));
    expect(agent.state()).toMatchObject({ alert: 'door', acknowledged: true });
    await away(async () => {
      await client.publish('embled/hall/alert/smoke', { mode: 'blink_fast', priority: 90 });
      await client.publish('embled/alert', 'ACK');
    });
    expect(agent.state().alert).toBe('smoke');
    expect(agent.state().acknowledged).toBeFalsy();
  });

  test('a heartbeat that is still in time shows, and is answered as carried out', async () => {
    const { client, agent, away } = await setUp();
    await away(() => client.publish('embled/hall/alert/healthy', { mode: 'on', ttl_ms: '1h', id: 'beat' }));
    expect(agent.state().alert).toBe('healthy');
    await expect.poll(() => client.last('embled/result')).toMatchObject({ id: 'beat', ok: true });
  });

  test('a heartbeat that may be older than its ttl_ms never shows, and is answered as expired', async () => {
    const { client, agent, away } = await setUp();
    await away(async () => {
      await client.publish('embled/hall/alert/healthy', { mode: 'on', ttl_ms: 1, id: 'beat' });
      await client.publish('embled/hall/alert/door', 'blink_slow');
      await client.publish('embled/hall/alert/door', '');
    });
    expect(agent.shown).not.toContain('on');
    expect(agent.lines('dropped as too old: 1 .* embled/hall/alert/healthy')).toHaveLength(1);
    await expect
      .poll(() => client.last('embled/result'))
      .toMatchObject({ id: 'beat', error: { code: 'expired' } });
  });
});

test.runIf(MOSQUITTO)(
  'a night that was asked for in the evening is over when the agent returns at noon',
  async () => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'], now: new Date('2030-01-01T20:00:00Z') });
    onTestFinished(() => void vi.useRealTimers());
    const night = { from: '22:00', to: '07:00', time_zone: 'UTC' };
    const { client, agent, outages, settled } = await onMosquitto({ night });
    await agent.start();
    await settled();
    await outages['the link drops'](async () => {
      await client.publish('embled/night', { state: 'ON', id: 'evening' });
      vi.advanceTimersByTime(16 * 3_600_000);
    });
    await until(() => client.last('embled/result').id === 'evening');
    expect(client.last('embled/info').night).toBe(false);
  },
);

describe.runIf(MOSQUITTO)('what the broker has retained', () => {
  test.each([
    ['once', { base: 'sos', alerts: ['door'] }],
    ['ignore', { base: 'off', alerts: [] }],
  ])('is replayed at the first start as a state, with retained_commands: %s', async (rule, state) => {
    const { client, agent, outages, settled } = await onMosquitto({
      mqtt: { groups: ['all'], retained_commands: rule },
    });
    const commands = {
      'all/hall/mode': 'on',
      'embled/17/mode': 'sos',
      'embled/hall/alert/door': 'on',
      'embled/hall/alert/beat': { mode: 'on', ttl_ms: 60_000 },
      'embled/hall/mode': 'toggle',
      'embled/profile/sos': { durations_ms: [100, 100] },
    };
    for (const [topic, payload] of Object.entries(commands)) await client.publish(topic, payload, { retain });
    await agent.start();
    expect(agent.state()).toMatchObject(state);

    await client.publish('others/alert', 'OFF', { retain });
    await client.publish('embled/hall/alert/smoke', 'on');
    await settled();
    await outages['the agent restarts'](() =>
      agent.embled.configure({ mqtt: { url: agent.embled.url, groups: ['others'] } }),
    );
    expect(agent.state().alerts).toContain('smoke');
  });

  test('is not withdrawn by a second broker that never had it', async () => {
    const brokers = [await startMosquitto(), await startMosquitto()];
    const proxies = [await startProxy(brokers[0].port), await startProxy(brokers[1].port)];
    const agent = await agentWith({ mqtt: { url: proxies.map(({ url }) => url) } });
    await agent.start();
    const client = await connectClient(brokers[0].url);
    await client.ask('embled/hall/alert/door', { mode: 'on', id: 1 }, { retain });
    for (const { url } of [1, 0, 1, 0, 1].map((place) => proxies[place])) {
      await agent.stop();
      agent.embled.configure({ mqtt: { url } });
      await agent.start();
      expect(agent.state().alert).toBe('door');
    }
  });

  test('does not count again if the broker falls back to an older save', async () => {
    const { client, agent, outages, settled } = await onMosquitto();
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await settled();
    const savedInfo = client.last('embled/info');
    await outages['the link drops']();
    await client.publish('embled/hall/mode', 'off', { retain });
    await client.publish('embled/hall/alert/door', 'blink_slow', { retain });
    await settled();
    await outages['the agent restarts'](async () => {
      const save = { info: savedInfo, 'hall/mode': 'on', 'hall/alert/door': '' };
      for (const [topic, payload] of Object.entries(save))
        await client.publish(`embled/${topic}`, payload, { retain, qos: 0 });
    });
    expect(agent.state()).toMatchObject({ base: 'off', alert: 'door' });
  });

  test('counts once with a clean session too, in which nothing is queued', async () => {
    const { client, agent, outages, settled } = await onMosquitto({ mqtt: { clean_session: true } });
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await settled();
    await outages['the agent restarts'](async () => {
      await client.publish('embled/hall/mode', 'blink_fast');
      await client.publish('embled/hall/alert/door', 'on', { retain });
    });
    expect(agent.state()).toMatchObject({ base: 'off', alert: 'door' });
    expect(agent.lines('keeps a session')).toEqual([]);
  });

  test('is not withdrawn by expiring, nor by a broker that loses its data', async () => {
    const { broker, client, agent, outages, settled } = await onMosquitto();
    await agent.start();
    const properties = { messageExpiryInterval: 1000 };
    await client.publish('embled/hall/alert/door', 'on', { retain, properties });
    await client.publish('embled/hall/alert/smoke', 'on', { retain });
    await settled();
    // To the agent, this is just what an expiry looks like.
    await outages['the link drops'](() => client.publish('embled/hall/alert/door', '', { retain, qos: 0 }));
    await broker.stop('SIGKILL');
    await agent.afterwards(broker.start);
    await outages['the agent restarts']();
    expect(agent.state().alerts).toEqual(['smoke', 'door']);
  });

  test('does not beat the queue if it came just before a crash that the store did not live to see', async () => {
    const { client, agent, outages, settled } = await onMosquitto();
    const { stateFile } = agent.embled;
    await agent.start();
    await outages['the agent restarts']();
    const stored = readFileSync(stateFile);
    await client.publish('embled/hall/mode', 'on', { retain });
    await settled();
    await outages['the agent restarts'](async () => {
      writeFileSync(stateFile, stored);
      await client.publish('embled/hall/mode', 'blink_slow');
    });
    expect(agent.state().mode).toBe('blink_slow');
  });

  test('does beat a queue that was full, as that is why it was not queued', async () => {
    const { client, agent, outages } = await onMosquitto({}, ['max_queued_messages 12']);
    await agent.start();
    await outages['the agent restarts'](async () => {
      for (let count = 0; count < 15; count++) await client.publish('embled/hall/mode', 'blink_slow');
      await client.publish('embled/hall/mode', 'on', { retain });
    });
    expect(agent.state().mode).toBe('on');
  });

  test('defines a profile before the queued command that plays it', async () => {
    const { client, agent, outages } = await onMosquitto();
    await agent.start();
    await outages['the agent restarts'](async () => {
      await client.publish('embled/profile/sos', { durations_ms: [100, 100] }, { retain, qos: 0 });
      await client.publish('embled/hall/mode', 'sos');
    });
    expect(agent.state().mode).toBe('sos');
  });

  test('counts for an LED and a group that the settings gain, but not as an event', async () => {
    const { proxy, client, agent, outages } = await onMosquitto();
    await client.publish('embled/desk/mode', 'blink_slow', { retain });
    await client.publish('all/hall/alert/door', 'on', { retain });
    await client.publish('all/hall/mode', 'toggle', { retain });
    await agent.start();
    const leds = [
      { name: 'hall', pin: 17 },
      { name: 'desk', pin: 22 },
    ];
    await outages['the agent restarts'](() =>
      agent.embled.configure({ leds, mqtt: { url: proxy.url, groups: ['all'] } }),
    );
    expect([agent.state('desk'), agent.state()]).toMatchObject([
      { mode: 'blink_slow' },
      { base: 'off', alert: 'door' },
    ]);
  });

  test('applies at each connection under MQTT 3.1.1, which the log says once, and counts once again under 5', async () => {
    const { proxy, client, agent, outages, settled } = await onMosquitto({ mqtt: { protocol: '3.1.1' } });
    const overrule = async () => {
      await client.publish('embled/hall/mode', 'on', { retain });
      await client.publish('embled/hall/mode', 'off');
      await settled();
      await outages['the link drops']();
      return agent.state().mode;
    };
    await agent.start();
    expect(await overrule()).toBe('on');
    expect(agent.lines('speaks MQTT 3.1.1')).toHaveLength(1);
    await outages['the link drops']();
    expect(agent.lines('a retained command overrides')).toEqual([
      expect.stringContaining('it was off, and is on'),
    ]);
    await outages['the agent restarts'](() => agent.embled.configure({ mqtt: { url: proxy.url } }));
    expect(await overrule()).toBe('off');
  });

  test('has counted already if release 0.1 heard it', async () => {
    const { broker, client, agent, outages, settled } = await onMosquitto({ mqtt: { protocol: '3.1.1' } });
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await settled();
    await outages['the agent restarts'](async () => {
      const { parts, ...file } = JSON.parse(readFileSync(agent.embled.stateFile, 'utf8'));
      const { alive_at, protocol, ...info } = client.last('embled/info');
      writeFileSync(agent.embled.stateFile, JSON.stringify({ ...file, format: 1 }));
      await client.publish('embled/info', info, { retain });
      await client.publish('embled/hall/alert/door', 'blink_slow', { retain, qos: 0 });
      agent.embled.configure({ mqtt: { url: broker.url } });
    });
    expect(agent.state()).toMatchObject({ base: 'off', alert: 'door' });
    expect(agent.lines('hides the retain flag')).toEqual([]);
  });

  test('costs no write when it is sent again with another id, and neither does an outage', async () => {
    const { broker, agent, outages, settled } = await onMosquitto();
    const client = await connectClient(broker.url, { filter: 'none' });
    const send = (id) => client.publish('embled/hall/mode', { mode: 'on', id }, { retain });
    await agent.start();
    await send(0);
    await client.publish('embled/17/mode', 'on', { retain });
    await until(() => readFileSync(agent.embled.stateFile, 'utf8').includes('embled/17/mode'));
    const written = () => statSync(agent.embled.stateFile).mtimeMs;
    const before = written();
    for (let id = 1; id < 20; id++) await send(id);
    await settled();
    await outages['the link drops']();
    // Longer than the store gathers changes.
    await sleep(600);
    expect(written()).toBe(before);
  });
});
