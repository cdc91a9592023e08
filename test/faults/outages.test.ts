import { chmodSync, mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { canRun, count, rig } from './rig.ts';

describe.runIf(canRun)('outages', () => {
  test.each([
    ['without persistence', []],
    ['with persistence', ['persistence true']],
  ])('a broker that is killed %s gets the truth again, and is obeyed', async (_, lines) => {
    const broker = await startMosquitto({ lines: ['allow_anonymous true', ...lines] });
    const { pi, embled, retained, agreeOn } = await rig(broker.url);
    const agent = await embled.run();
    const send = async (mode) => (await connectClient(broker.url)).publish('embled/17/mode', mode);
    await send('off');
    await agreeOn(17, 'off');
    // A clean stop saves the database, so that the broker comes back from the kill with an old state.
    await broker.stop();
    await broker.start();
    await until(() => count(agent, 'online at') === 2);
    await send('on');
    await agreeOn(17, 'on');
    const before = await retained();

    await broker.stop('SIGKILL');
    await agent.says(/nothing listens there/);
    await broker.start();
    await until(() => count(agent, 'online at') === 3);
    await agreeOn(17, 'on');
    const info = { ...before['embled/info'], alive_at: expect.any(String) };
    expect(await retained()).toEqual({ ...before, 'embled/info': info });
    await send('off');
    await agreeOn(17, 'off');
    expect(pi.writes(17)).toEqual([0, 1, 0]);
  });

  test('a stalled link is noticed and shown, and the commands it swallowed arrive', async () => {
    const broker = await startMosquitto();
    const proxy = await startProxy(broker.port);
    const { pi, embled, agreeOn } = await rig(broker.url, {
      mqtt: { url: proxy.url, keepalive_s: 2 },
      offline_after_ms: 0,
      leds: [{ pin: 17 }, { pin: 27, offline: 'on' }],
    });
    const agent = await embled.run();
    const client = await connectClient(broker.url);
    await until(() => pi.writes(27).at(-1) === 0);

    proxy.stall();
    await client.publish('embled/17/mode', 'on');
    await agent.says(/lost mqtt:.*no answer/);
    proxy.mend();
    await agreeOn(17, 'on');
    expect(pi.writes(27).slice(-3)).toEqual([0, 1, 0]);
  });

  test('with no broker at boot it shows what is stored, then the offline pattern, until there is one', async () => {
    const broker = await startMosquitto();
    const leds = [{ pin: 17, offline: 'blink_fast' }];
    const { pi, embled, agreeOn } = await rig(broker.url, { leds, offline_after_ms: 60_000 });
    const first = await embled.run();
    await (await connectClient(broker.url)).publish('embled/17/mode', 'on');
    await agreeOn(17, 'on');
    await first.stop();
    await broker.stop();

    embled.configure({ offline_after_ms: 300 });
    const agent = embled.launch('run');
    await expect.poll(() => pi.writes(17).slice(3, 9)).toEqual([1, 0, 1, 0, 1, 0]);
    expect(count(agent, 'nothing listens there')).toBe(1);
    await broker.start();
    await agreeOn(17, 'on');
  });

  test.each([
    ['gone', ({ broker }) => broker.stop('SIGKILL')],
    ['stalled', ({ proxy }) => proxy.stall()],
  ])('it stops in good order with the broker %s', async (_, fail) => {
    const broker = await startMosquitto();
    const proxy = await startProxy(broker.port);
    const { pi, embled, stored } = await rig(broker.url, { mqtt: { url: proxy.url } });
    const agent = await embled.run();
    await (await connectClient(broker.url)).ask('embled/17/mode', { mode: 'on', id: 1 });
    await fail({ broker, proxy });

    expect(await agent.stop()).toBe(0);
    // The line is missing if the deadline of 1.5 s had to end the process.
    expect(agent.output).toMatch(/stopped\n$/);
    expect(pi.writes(17).at(-1)).toBe(0);
    expect(stored().leds).toMatchObject([{ lasting: { mode: 'on' } }]);
  });

  test('a state folder that may not be written gives a warning and a working agent', async () => {
    const broker = await startMosquitto();
    const { pi, embled } = await rig(broker.url, {}, { user: 'gpio' });
    mkdirSync(embled.stateDir);
    chmodSync(embled.stateDir, 0o555);
    const agent = await embled.run();
    const client = await connectClient(broker.url);
    await client.publish('embled/17/mode', 'on');
    await agent.says(/warn +cannot store state \(EACCES.*Check state_dir/);
    await client.ask('embled/17/mode', { mode: 'off', id: 1 });
    expect(pi.writes(17).slice(-2)).toEqual([1, 0]);
    expect(await agent.stop()).toBe(0);
  });
});
