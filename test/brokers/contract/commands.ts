import { expect, test } from 'vitest';
import { retainedOn } from '../../e2e/retained.ts';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';
import { runFleet } from '../fleet.ts';

const leds = [{ name: 'hall', pin: 17 }];
const UNLISTED = /no retained message for a wildcard/;

export function commandsContract({ start, retainedToWildcards = true }, advised) {
  test('set, alert, status and watch work with a login that may use only embled/#', async () => {
    const { confinedUrl } = await start();
    const embled = await install({ leds, mqtt: { url: confinedUrl, ...advised } });
    await embled.run();
    const watch = embled.launch('watch');
    await watch.says(/embled online/);
    expect(await embled.cli('set', 'hall', 'on')).toMatchObject({
      code: 0,
      output: 'ok embled: set hall to on\n',
    });
    expect(await embled.cli('alert', 'raise', 'hall', 'door')).toMatchObject({ code: 0 });
    expect(await embled.cli('status')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/embled +online.*hall +ON +blink_fast +door/),
    });
    await watch.says(/hall: blink_fast, alert door/);
  });

  test('a group command is confirmed by each of 20 agents, and status shows them all', async () => {
    const { confinedUrl } = await start();
    const { embled, bases } = await runFleet(20, { leds, mqtt: { url: confinedUrl, ...advised } });
    const set = await embled.cli('set', 'hall', 'on', '--to', 'embled/all');
    expect(set.stdout, set.stderr).toBe(bases.map((base) => `ok ${base}: set hall to on\n`).join(''));

    const status = await embled.cli('status', '--json');
    expect(JSON.parse(status.stdout)).toMatchObject(
      bases.map((agent) => ({ agent, status: 'online', leds: [{ mode: 'on' }] })),
    );
    expect(status.stderr).toMatch(retainedToWildcards ? /^$/ : UNLISTED);
  });

  test('a command that failed for an agent that is down does not come true later', async () => {
    const { url } = await start();
    const embled = await install({ leds, mqtt: { url, ...advised } });
    await (await embled.run()).stop();
    expect(await embled.cli('set', 'hall', 'on')).toMatchObject({ code: 3 });
    expect(await embled.cli('status')).toMatchObject({ code: 1, stdout: expect.stringContaining('OFFLINE') });
    await embled.run();
    expect((await embled.cli('status')).stdout).toMatch(/hall +OFF/);
  });

  test('remove clears what is retained and the session', async () => {
    const { url } = await start();
    const embled = await install({ id: 'pi', leds, mqtt: { url, ...advised } });
    const agent = await embled.run();
    const client = await connectClient(url);
    const commands = {
      'embled/hall/mode': { mode: 'on' },
      'embled/17/alert/door': { mode: 'on' },
      'embled/profile/sos': { durations_ms: [100, 100] },
      'embled/alert/identify': { clear: true },
    };
    for (const [topic, payload] of Object.entries(commands))
      await client.publish(topic, { ...payload, id: topic }, { retain: true });
    await expect.poll(() => client.all('embled/result')).toHaveLength(4);
    // An agent that stops cleanly reports no alert any more, so some brokers would hide that name.
    await agent.stop('SIGKILL');
    await expect.poll(() => client.last('embled/status')).toBe('offline');
    await client.publish('embled/hall/alert/queued', 'on');

    const topics = client.messages.map(({ topic }) => topic).filter((topic) => !/result|queued/.test(topic));
    const reports = [
      'info',
      'status',
      'alerts',
      'profiles',
      'hall/state',
      '17/state',
      'light:onoff:hall/state',
    ];
    const all = [
      ...topics,
      ...reports.map((each) => `embled/${each}`),
      'homeassistant/device/embled_pi/config',
    ];
    const { code, stderr } = await embled.cli('remove');
    expect(stderr).toMatch(retainedToWildcards ? /^$/ : UNLISTED);
    expect(code).toBe(0);
    expect(await retainedOn(url, [...new Set(all)])).toEqual({});
    await embled.run();
    expect((await embled.cli('status')).stdout).not.toContain('queued');
  });

  test("a dot in an alert's name works, or is named as the cause", async () => {
    const { url } = await start();
    const embled = await install({ leds, mqtt: { url, ...advised } });
    await embled.run();
    const { output } = await embled.cli('alert', 'raise', 'hall', 'v1.2');
    expect(output).toMatch(/\bdot\b|^ok embled: raised v1\.2 on hall/);
  });
}
