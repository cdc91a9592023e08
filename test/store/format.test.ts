import { copyFileSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { agentOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { Memory } from '../../src/mqtt/memory/memory.ts';
import { traceOrigin } from '../../src/store/origin.ts';
import { takeSnapshot } from '../../src/store/snapshot.ts';
import { fakeMachine, led, MINUTE } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

/** The fixtures are what users have on their cards: a new format adds files, and never changes these. */
async function open(name, options) {
  const fixture = new URL(`../fixtures/${name}`, import.meta.url);
  const { saved, profiles, leds } = JSON.parse(readFileSync(fixture, 'utf8'));
  const machine = fakeMachine();
  copyFileSync(fixture, machine.path);
  await machine.pass(saved.clock_ms);
  const run = machine.launch(options);
  expect(run.log.lines).toEqual([]);
  // Format 2 had a copy of each declared alert on each LED, and those were the ones in step.
  const own = leds.map((led) => ({ ...led, alerts: led.alerts.filter((alert) => !alert.in_step) }));
  expect(takeSnapshot(run.agent)).toMatchObject({ profiles, leds: own });
  return { machine, run };
}

test('format 1 opens whole: claimed pins, profiles, alerts and their times', async () => {
  const { machine, run } = await open('state-1-claimed.json');
  expect(run.agent.profiles.defined.map(({ name }) => name)).toEqual(['sos', 'Slow Wave', 'knock']);
  expect(run.agent.leds.find(4).level).toBe('low');
  expect([4, 17, 18, 27].map(run.state)).toMatchObject([
    { mode: 'sos' },
    { mode: 'custom', alert: 'door', base: 'off' },
    { mode: 'on', brightness: 40 },
    { mode: 'custom' },
  ]);

  await machine.pass(5 * MINUTE);
  run.send('17/alert/door', '');
  run.send('17/mode', 'toggle');
  expect([17, 18, 27].map(run.state)).toMatchObject([
    { alert: 'healthy', base: 'pulse_double' },
    { mode: 'Slow Wave', brightness: 128 },
    { mode: 'off' },
  ]);
});

test('format 1 opens whole: a named LED and its colours', async () => {
  const { run } = await open('state-1-listed.json', {
    leds: [led('build', [22, 23, 24], { driver: 'pwm' })],
  });
  expect(run.state('build')).toMatchObject({ alert: 'failed', color: { r: 255, g: 0, b: 0 } });
  run.send('build/alert/failed', '');
  expect(run.state('build')).toMatchObject({
    mode: 'breathe',
    brightness: 200,
    color: { r: 255, g: 165, b: 0 },
  });
});

test('format 2 opens whole: colours in turn, a declared alert, and each part', async () => {
  const file = fileURLToPath(new URL('../fixtures/state-2-settings.json', import.meta.url));
  const { machine, run } = await open('state-2.json', agentOptions(await loadSettings({ file, env: {} })));
  expect(run.state('build')).toMatchObject({
    mode: 'blink_fast',
    base: 'police',
    alerts: ['door'],
    night: true,
  });
  run.hear('closed', 'home/door');
  expect(run.state('build')).toMatchObject({ mode: 'police', colors: [{ r: 255 }, { b: 255 }] });

  const { ledger } = new Memory(run.store);
  expect(ledger.has({ topic: 'embled/build/mode', payload: Buffer.from('police') })).toBe(true);
  const claimant = { path: machine.path, baseTopic: 'moved', settings: null, places: [] };
  expect(await traceOrigin(claimant, run.log)).toMatchObject({ seed: 'embled' });
});
