import { expect, test } from 'vitest';
import { retainedOn } from '../../e2e/retained.ts';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';

const leds = [{ name: 'hall', pin: 17 }];

export function agentContract({ start, takesDots = true }, advised) {
  async function setUp({ mqtt, ...settings } = {}, login = 'url') {
    const broker = await start();
    const embled = await install({ leds, mqtt: { url: broker[login], ...advised, ...mqtt }, ...settings });
    const client = await connectClient(broker.url);
    const state = (led = 'hall') =>
      expect.poll(async () => Object.values(await retainedOn(broker.url, [`embled/${led}/state`]))[0]);
    return { broker, embled, client, state };
  }

  test('works with a login that may use only embled/#', async () => {
    const alerts = [{ name: 'door', when: { topic: 'sensors/door', is: 'open' } }];
    const { embled, client, state } = await setUp(
      { mqtt: { groups: ['embled/all'] }, alerts },
      'confinedUrl',
    );
    await embled.run();
    await client.publish('embled/all/hall/mode', 'on');
    await state().toMatchObject({ mode: 'on' });
    await client.publish('embled/alert/door', 'ON');
    await state().toMatchObject({ alert: 'door' });
    await expect.poll(() => client.last('embled/status')).toBe('online');
  });

  test('takes commands from each of three groups, and follows topics', async () => {
    const groups = ['embled/all', 'site/north', 'site/north/floor/1'];
    const alerts = ['door', 'gate', 'window'].map((name, priority) => ({
      name,
      priority,
      when: { topic: `sensors/${name}`, is: 'open' },
    }));
    const { embled, client, state } = await setUp({ mqtt: { groups }, alerts });
    await embled.run();
    for (const [index, mode] of ['on', 'blink_slow', 'blink_fast'].entries()) {
      await client.publish(`${groups[index]}/hall/mode`, mode);
      await state().toMatchObject({ mode });
    }
    for (const { name, when } of alerts) {
      await client.publish(when.topic, 'open');
      await state().toMatchObject({ alert: name });
    }
  });

  test('hears the topics that have no name at their end', async () => {
    const { embled, client, state } = await setUp();
    await embled.run();
    expect(await client.ask('embled/profile', { durations_ms: [100, 100] })).toMatchObject({ ok: true });
    await client.publish('embled/hall/alert/door', 'on');
    await state().toMatchObject({ alert: 'door' });
    await client.publish('embled/alert', 'OFF');
    await state().toMatchObject({ alert: null });
  });

  test('carries out a command once', async () => {
    const { embled, client, state } = await setUp();
    await embled.run();
    await client.ask('embled/hall/mode', { mode: 'toggle', id: 1 });
    await client.ask('embled/hall/mode', { brightness: 'none', id: 2 });
    expect(client.all('embled/result').map(({ id }) => id)).toEqual([1, 2]);
    await state().toMatchObject({ mode: 'on' });
  });

  test('starts from a command that was retained before it first ran', async () => {
    const { embled, client, state } = await setUp();
    await client.publish('embled/hall/mode', 'blink_slow', { retain: true });
    await embled.run();
    await state().toMatchObject({ mode: 'blink_slow' });
  });

  test('gets the commands that were sent while it was down, and the newest stands', async () => {
    const { broker, embled, client, state } = await setUp();
    const agent = await embled.run();
    await client.publish('embled/hall/mode', 'blink_slow', { retain: true });
    await state().toMatchObject({ mode: 'blink_slow' });
    await agent.stop('SIGKILL');
    await expect.poll(() => client.last('embled/status')).toBe('offline');
    await client.publish('embled/hall/mode', 'blink_fast');
    await client.publish('embled/hall/mode', 'on');
    await embled.run();
    await state().toMatchObject({ mode: 'on' });
    await expect.poll(() => retainedOn(broker.url, ['embled/status'])).toEqual({ 'embled/status': 'online' });
  });

  test('works under a base topic with a dot, or names the dot as the cause', async () => {
    const { embled } = await setUp({ mqtt: { base_topic: 'embled/pi.local' } });
    const agent = embled.launch('run');
    await agent.says(takesDots ? /online at/ : /\bdot\b/, 30_000);
    expect((await embled.cli('set', 'hall', 'on')).output).toMatch(takesDots ? /^ok .* to on/ : /\bdot\b/);
    expect((await embled.cli('status')).output).toMatch(
      takesDots ? /pi\.local +online.*hall +ON/ : /\bdot\b/,
    );
  });
}
