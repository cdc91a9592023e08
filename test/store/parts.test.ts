import { copyFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { fakeMachine, HOUR, led, MINUTE, SECOND } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

const leds = [led('hall', 17), led('rgb', [4, 5, 6], { driver: 'pwm' })];
const door = {
  name: 'door',
  show: {
    mode: 'breathe',
    colors: [
      { r: 255, g: 0, b: 0 },
      { r: 0, g: 0, b: 255 },
    ],
  },
  when: { topic: 't', is: ['open'] },
};
const late = { name: 'late', show: {}, when: { topic: 't', silentMs: HOUR } };
const night = { brightness: 10, exceptPriority: 80 };

/** Does something in one run, kills it, and starts another. */
async function rerun(first, act, second = first, downMs = 0) {
  const machine = fakeMachine();
  await act(machine.launch({ leds, ...first }), machine);
  await machine.pass(SECOND);
  machine.kill(downMs);
  await machine.pass(7);
  return { machine, run: machine.launch({ leds, ...second }) };
}

test('a declared alert comes back whole and in step, and its condition can still clear it', async () => {
  const { run } = await rerun({ alerts: [door] }, (run) => run.hear('open'));
  expect(['hall', 'rgb'].map(run.state)).toMatchObject([{ mode: 'breathe' }, { colors: door.show.colors }]);
  expect(run.agent.leds.all.map(({ layers }) => layers.top.beatAt)).toEqual([-SECOND, -SECOND]);
  run.hear('closed');
  expect(run.state('hall').alerts).toEqual([]);
});

test('a dismissed alert stays dismissed', async () => {
  const { run } = await rerun({ alerts: [door] }, (run) => {
    run.hear('open');
    run.send('alert/door', 'OFF');
  });
  run.hear('open');
  expect(run.state('hall').alerts).toEqual([]);
});

test.each([
  [
    'looks as the settings now say',
    [{ ...door, show: { mode: 'on' }, leds: [{ led: 'rgb' }] }],
    ['off', 'on'],
  ],
  ['goes with its declaration', [], ['off', 'off']],
  ['goes with its condition', [{ ...door, when: { topic: 'other', is: ['open'] } }], ['off', 'off']],
])('a raised alert %s', async (_, alerts, modes) => {
  const { run } = await rerun({ alerts: [door] }, (run) => run.hear('open'), { alerts });
  expect(['hall', 'rgb'].map((ref) => run.state(ref).mode)).toEqual(modes);
});

test.each([
  ['the last message', (run) => run.hear('done')],
  ['the first start, if none has come', () => {}],
])('silence counts through a restart from %s', async (_, act) => {
  const { machine, run } = await rerun({ alerts: [late] }, act, undefined, 58 * MINUTE);
  await machine.pass(MINUTE);
  expect(run.state('hall').alert).toBeNull();
  await machine.pass(MINUTE);
  expect(run.state('hall').alert).toBe('late');
});

test('silence counts the time that the machine was off, once its clock is set', async () => {
  const machine = fakeMachine();
  machine.launch({ leds, alerts: [late] }).hear('done');
  await machine.pass(SECOND);
  machine.reboot({ uptimeMs: 20 * SECOND, clockMovedMs: 0 });
  const run = machine.launch({ leds, alerts: [late] });
  await machine.pass(5 * SECOND);
  expect(run.state('hall').alert).toBeNull();
  machine.stepClock(2 * HOUR);
  await machine.pass(SECOND);
  expect(run.state('hall').alert).toBe('late');
});

test('a busy topic costs a write a minute, and a verdict is written at once', async () => {
  const machine = fakeMachine();
  const run = machine.launch({ leds, alerts: [door, late] });
  for (let second = 0; second < 170; second++) {
    run.hear(`closed ${second}`);
    await machine.pass(SECOND);
  }
  expect(machine.writes()).toBe(3);
  run.hear('open');
  await machine.pass(SECOND);
  expect(machine.writes()).toBe(4);
});

test('a night that a command began goes on, from the first write of the pin', async () => {
  const { run } = await rerun({ night }, (run) => {
    run.send('hall/mode', 'on');
    run.send('night', 'ON');
  });
  expect(run.state('hall').night).toBe(true);
  expect(run.opened.mock.calls[0][1]).toEqual([0]);
});

test('and so does one that changed no LED', async () => {
  const exempt = { night, leds: [led('hall', 17, { night: false })] };
  const { run } = await rerun(exempt, async (run, machine) => {
    await machine.pass(SECOND);
    run.send('night', 'ON');
  });
  expect(run.agent.night.command).toMatchObject({ on: true });
});

test('a damaged part costs only itself', async () => {
  const { run } = await rerun({ night }, async (run, machine) => {
    run.send('hall/mode', 'on');
    await machine.pass(SECOND);
    writeFileSync(machine.path, JSON.stringify({ ...JSON.parse(machine.text()), parts: { night: 7 } }));
  });
  expect(run.state('hall').state).toBe('ON');
  expect(run.log.lines).toEqual([expect.stringContaining('"night" is damaged')]);
});

test('format 1 is written again as format 3, with nothing lost', async () => {
  const machine = fakeMachine();
  copyFileSync(new URL('../fixtures/state-1-listed.json', import.meta.url), machine.path);
  const { profiles, leds: stored } = JSON.parse(machine.text());
  machine.launch({ leds: [led('build', [22, 23, 24], { driver: 'pwm' })], night }).send('night', 'ON');
  await machine.pass(SECOND);
  expect(JSON.parse(machine.text())).toMatchObject({ format: 3, profiles, leds: stored });
});
