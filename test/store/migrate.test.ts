import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { agentOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { fakeMachine, HOUR, MINUTE, SECOND } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

/** Opens a file that release 0.2.0 wrote, a moment after it did so. */
async function open(edit = (alerts) => alerts) {
  const file = fixture('state-2-alerts-settings.json');
  const options = agentOptions(await loadSettings({ file, env: {} }));
  const stored = JSON.parse(readFileSync(fixture('state-2-alerts.json'), 'utf8'));
  const machine = fakeMachine();
  writeFileSync(machine.path, JSON.stringify({ ...stored, saved: { ...stored.saved, uptime_ms: HOUR } }));
  const launch = () => machine.launch({ ...options, alerts: edit(options.alerts) });
  return { machine, launch, run: launch() };
}

const ON_RGB = ['leak', 'between', 'stack', 'oldest', 'timed', 'changed'];

test('alerts of format 2 come through in their order and looks, also once they are written anew', async () => {
  const { machine, launch, run } = await open();
  expect(run.log.lines).toEqual([]);
  expect(run.state('rgb').alerts).toEqual(ON_RGB);
  await machine.pass(SECOND);
  expect(JSON.parse(machine.text()).format).toBe(3);
  machine.kill();

  const again = launch();
  expect(again.state('hall').alerts).toEqual(['leak', 'stack', 'timed']);
  const looks = ON_RGB.map((name) => {
    const { alert, mode, color } = again.state('rgb');
    again.send(`rgb/alert/${name}`, '');
    return `${alert} ${mode} ${Object.values(color)}`;
  });
  expect(looks).toEqual([
    'leak blink_fast 255,0,0',
    'between on 255,255,255',
    'stack blink_fast 0,128,0',
    'oldest on 255,255,255',
    'timed blink_fast 255,255,255',
    'changed breathe 0,0,255',
  ]);
});

test('a raised, a dismissed, a timed, a pending and an awaited one go on from where they were', async () => {
  const { machine, run } = await open();
  const has = (name) => run.state('hall').alerts.includes(name);
  expect(run.told('leak')).toMatchObject({
    since: undefined,
    when: { sources: [{ name: 'cellar', state: 'active' }] },
  });
  run.hear('open', 'window');
  run.hear('dry', 'z/cellar');
  expect([has('dismissed'), has('leak')]).toEqual([false, false]);

  let passedMs = 0;
  for (const [name, atMs, before] of [
    ['timed', 10 * MINUTE, true],
    ['pending', HOUR, false],
    ['never', 2 * HOUR, false],
  ]) {
    await vi.advanceTimersByTimeAsync(atMs - 30 * SECOND - passedMs);
    expect(has(name), name).toBe(before);
    await machine.pass(30 * SECOND);
    expect(has(name), name).toBe(!before);
    passedMs = atMs;
  }
});

test('what was raised with no changed field looks as the settings now say', async () => {
  const { run } = await open((alerts) =>
    alerts.map((alert) => ({ ...alert, show: { ...alert.show, mode: 'blink_slow', otherwise: undefined } })),
  );
  run.send('hall/alert/stack', '');
  expect(run.state('hall')).toMatchObject({ alert: 'leak', mode: 'blink_slow' });
  run.hear('dry', 'z/cellar');
  expect(run.state('hall')).toMatchObject({ alert: 'timed', mode: 'blink_slow' });
});
