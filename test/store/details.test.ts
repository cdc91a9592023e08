import { existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Downtime } from '../../src/store/downtime.ts';
import { canWriteBeside, writeStateFile } from '../../src/store/file.ts';
import { rememberOrigin, traceOrigin } from '../../src/store/origin.ts';
import { lock } from '../../src/util/lock.ts';
import { recordingLog } from '../support/recording-log.ts';
import { fakeMachine, HOUR, led, MINUTE, SECOND } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });
vi.mock('node:fs/promises', { spy: true });

const leds = [led('hall', 17)];
const alerts = [{ name: 'build', show: { mode: 'on', priority: 50 } }];

test('a sign of life reaches the disk within a minute if it is noted, and at a stop if it is not', async () => {
  const machine = fakeMachine();
  const run = machine.launch({ leds });
  const part = { heard_at: 1 };
  const note = run.store.attach({
    key: 'part',
    schema: v.unknown(),
    restore() {},
    snapshot: () => ({ ...part }),
  });
  const stored = () => JSON.parse(machine.text()).parts.part.heard_at;
  note();
  await machine.pass(SECOND);
  part.heard_at = 2;
  note('renewal');
  await machine.pass(MINUTE + SECOND);
  expect(stored()).toBe(2);
  part.heard_at = 3;
  note();
  await machine.pass(SECOND);
  expect(stored()).toBe(2);
  await machine.pass(MINUTE);
  part.heard_at = 4;
  await run.stop();
  expect(stored()).toBe(4);
});

test('until a renewal is due on the disk, it costs not even a snapshot', async () => {
  const machine = fakeMachine();
  const snapshot = vi.fn(() => ({ heard_at: performance.now() }));
  const note = machine
    .launch({ leds })
    .store.attach({ key: 'part', schema: v.unknown(), restore() {}, snapshot });
  note();
  await machine.pass(MINUTE / 2);
  snapshot.mockClear();
  note('renewal');
  await machine.pass(MINUTE / 4);
  expect(snapshot).not.toHaveBeenCalled();
});

test('to see whether there is a change a brief snapshot will do, but what is written is whole', async () => {
  const machine = fakeMachine();
  const snapshot = vi.fn((brief) => ({ heard_all: !brief }));
  const run = machine.launch({ leds });
  const note = run.store.attach({ key: 'part', schema: v.unknown(), restore() {}, snapshot });
  note();
  await machine.pass(SECOND);
  snapshot.mockClear();
  note();
  await machine.pass(SECOND);
  expect(snapshot.mock.calls).toEqual([[true]]);
  run.send('hall/mode', 'on');
  await machine.pass(SECOND);
  expect(JSON.parse(machine.text())).toMatchObject({
    leds: [{ lasting: {} }],
    parts: { part: { heard_all: true } },
  });
});

test('a write is on the disk before it takes the place of the old file', async () => {
  const machine = fakeMachine();
  machine.launch({ leds }).send('hall/mode', 'on');
  await machine.pass(SECOND);
  expect(writeFile).toHaveBeenCalledWith(`${machine.path}.new`, expect.any(String), { flush: true });
});

test('a folder that cannot be written is a fault before any command, until a write works', async () => {
  const machine = fakeMachine();
  vi.mocked(canWriteBeside).mockReturnValueOnce(false);
  vi.mocked(writeStateFile).mockRejectedValueOnce(new Error('EROFS'));
  const { agent } = machine.launch({ leds });
  await machine.pass(SECOND);
  expect(agent.faults).toEqual([expect.stringContaining('EROFS')]);
  await machine.pass(MINUTE + SECOND);
  expect(agent.faults).toEqual([]);
});

test('an alert keeps its age, its acknowledgement and its place among the declared ones', async () => {
  const machine = fakeMachine();
  const first = machine.launch({ leds, alerts });
  await machine.pass(MINUTE);
  for (const name of ['seen', 'older']) first.send(`hall/alert/${name}`, { mode: 'on', priority: 50 });
  first.send('alert/seen', 'ACK');
  first.send('alert/build', 'ON');
  await machine.pass(SECOND);
  machine.kill();

  const { agent, state } = machine.launch({ leds, alerts });
  expect(state('hall').alerts).toEqual(['build', 'older', 'seen']);
  const { layers } = agent.leds.find('hall');
  expect(layers.find('seen').acknowledged).toBe(true);
  expect(layers.find('older').since).toBe(-SECOND);
});

test('a declared alert that was raised for a while runs out if the machine turns out to have been off for longer', async () => {
  const machine = fakeMachine();
  machine.launch({ leds, alerts }).send('alert/build', { ttl_ms: HOUR });
  await machine.pass(SECOND);
  machine.reboot({ uptimeMs: 10 * SECOND, clockMovedMs: 0 });
  const { state } = machine.launch({ leds, alerts });
  expect(state('hall').alert).toBe('build');
  machine.stepClock(2 * HOUR);
  await machine.pass(2 * SECOND);
  expect(state('hall').alert).toBe(null);
});

test('downtime that is already known is taken off what is added later too', () => {
  const downtime = new Downtime({ bootedAt: 0, wallAheadMs: Date.now() - performance.now() - HOUR });
  onTestFinished(() => downtime.stop());
  const parts = [1, 2].map(() => ({ hasTimesUpTo: () => true, moveBack: vi.fn() }));
  for (const part of parts) downtime.add(part);
  expect(parts[1].moveBack.mock.calls).toEqual([parts[0].moveBack.mock.calls[0]]);
});

test('a state file is taken over only if it is the one file with these LEDs, and its agent is not running', async () => {
  const machine = fakeMachine();
  const run = machine.launch({ leds });
  const origin = { seed: 'first', settings: 'embled.yaml', places: ['17'] };
  rememberOrigin(run.store, origin);
  await run.stop();
  const seedOf = async (baseTopic, places) => {
    const path = join(machine.folder, `${baseTopic}.json`);
    return (await traceOrigin({ ...origin, path, baseTopic, places }, recordingLog())).seed;
  };

  expect(await seedOf('other', ['22'])).toBe('other');
  // The agent that has the file took this seed along when it moved.
  expect(await seedOf('first', ['22'])).toBe('first+');
  const unlock = await lock(machine.path);
  expect(await seedOf('moved', ['17'])).toBe('moved');
  await unlock();
  await writeFile(join(machine.folder, 'copy.json'), readFileSync(machine.path));
  expect(await seedOf('moved', ['17'])).toBe('moved');
  expect(existsSync(machine.path)).toBe(true);
});
