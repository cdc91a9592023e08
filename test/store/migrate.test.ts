import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { agentOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { fakeMachine, HOUR, MINUTE, SECOND } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

/** Opens a file that release 0.2.0 wrote, a moment after it did so. */
async function open(edit = (alerts) => alerts, name = 'state-2-alerts') {
  const file = fixture(`${name}-settings.json`);
  const options = agentOptions(await loadSettings({ file, env: {} }));
  const stored = JSON.parse(readFileSync(fixture(`${name}.json`), 'utf8'));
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

describe('format 2 did not tell who had raised an alert, nor keep a value for each topic', () => {
  const openDetails = (edit) => open(edit, 'state-2-details');

  test('so an alert counts as raised by hand if its condition does not hold, or a field was changed', async () => {
    const { run } = await openDetails();
    const byHand = ['looks', 'rhythm', 'both', 'a_while', 'cleared'].filter((name) => run.told(name).since);
    expect(byHand).toEqual(['both', 'a_while', 'cleared']);
  });

  test('it keeps the time that a command gave it, and stays off an LED on which it was cleared', async () => {
    const { run } = await openDetails();
    expect(run.state('b').alerts).toEqual(['own', 'by_pin', 'looks']);
    await vi.advanceTimersByTimeAsync(10 * MINUTE - 5 * SECOND);
    expect(run.told('a_while').raised).toBe(true);
    await vi.advanceTimersByTimeAsync(5 * SECOND);
    expect(run.told('a_while').raised).toBe(false);
  });

  test('of two topics, the one that has not yet waited long enough is pending', async () => {
    const { run, machine } = await openDetails();
    expect(run.sources('waited')).toEqual({ old: 'active', new: 'pending' });
    await machine.pass(2 * SECOND);
    expect(run.sources('waited')).toEqual({ old: 'active', new: 'active' });
  });

  test('a last value is taken over only if it is whole, and surely what was judged', async () => {
    const { run } = await openDetails();
    const values = ['fine', 'heard', 'long', 'waited', 'watched'].map((name) => run.told(name).when.value);
    expect(values).toEqual(['20', 'alive', null, null, null]);
    expect(['fine', 'unheard'].map((name) => run.told(name).when.heard_at)).toEqual([
      expect.any(String),
      null,
    ]);
    expect(['long', 'watched'].map((name) => run.told(name).raised)).toEqual([true, false]);
  });

  test('and is judged by the limit of today', async () => {
    const lower = (alert) =>
      alert.name === 'fine' ? { ...alert, when: { ...alert.when, above: 10 } } : alert;
    const { run } = await openDetails((alerts) => alerts.map(lower));
    expect(run.told('fine').raised).toBe(true);
  });

  test.each([
    ['heard', HOUR - 2759],
    ['unheard', 2 * HOUR - 5613],
    ['watched', 3 * HOUR - 2753],
  ])('the silence of %s goes on counting', async (name, leftMs) => {
    const { run } = await openDetails();
    await vi.advanceTimersByTimeAsync(leftMs - 10);
    expect(run.told(name).raised).toBe(false);
    await vi.advanceTimersByTimeAsync(20);
    expect(run.told(name).raised).toBe(true);
  });
});
