import { expect, onTestFinished, test, vi } from 'vitest';
import { rig } from './rig.ts';

const HOUR = 3_600_000;
const leds = [
  { name: 'hall', pin: 17, initial: 'on', offline: 'on' },
  { name: 'desk', pin: 18, driver: 'pwm', initial: { brightness: 200 } },
  { name: 'exit', pin: 19, initial: 'on', night: false },
];

/** The clock stands at this local time in Berlin. */
function at(time, night = { from: '22:00', to: '07:00' }) {
  vi.stubEnv('TZ', 'Europe/Berlin');
  onTestFinished(() => vi.unstubAllEnvs());
  return rig({ leds, night, now: new Date(time) });
}

test('at night a dimmable LED is capped, a plain one is dark, and what was asked is kept', () => {
  const { send, duty, state } = rig({ leds, night: { brightness: 10 } });
  const byDay = duty(18);
  send('night', 'ON');
  expect([duty(17), duty(19)]).toEqual([0, 1]);
  expect(duty(18)).toBeCloseTo(0.0018, 4);
  expect(['hall', 'desk', 'exit'].map(state)).toMatchObject([
    { state: 'ON', night: true },
    { brightness: 200, night: true },
    { night: undefined },
  ]);
  send('night', 'OFF');
  expect([duty(17), duty(18), state('hall').night]).toEqual([1, byDay, undefined]);
});

test('an LED that is off or below the cap is not reduced', () => {
  const { send, state } = rig({ leds, night: {} });
  send('night', 'ON');
  send('hall/mode', 'off');
  send('desk/mode', { brightness: 10 });
  expect([state('hall').night, state('desk').night]).toEqual([undefined, undefined]);
});

test('an urgent alert and the offline pattern show in full', () => {
  const { agent, send, wait, duty } = rig({ leds, night: {} });
  send('night', 'ON');
  const shown = (priority) => send('hall/alert/a', { mode: 'on', priority }) && duty(17);
  expect([shown(80), shown(79)]).toEqual([1, 0]);
  agent.setOnline(false);
  wait(10_000);
  expect(duty(17)).toBe(1);
});

test('a blink that the night hides costs no wake-ups, and comes back on its beat', () => {
  const { send, wait, trace } = rig({ leds, night: {} });
  send('hall/mode', 'blink_slow');
  send('night', 'ON');
  expect(vi.getTimerCount()).toBe(0);
  wait(1200);
  send('night', 'OFF');
  wait(300);
  expect(trace(17)).toBe('0:0 1200:1 1500:0');
});

test('it follows the local hours, also through a change of the clocks', () => {
  const { wait, trace } = at('2030-03-30T21:00');
  wait(26 * HOUR);
  expect(trace(17)).toBe(`0:1 ${HOUR}:0 ${9 * HOUR}:1 ${24 * HOUR}:0`);
});

const BERLIN = { time_zone: 'europe/berlin' };

test.each([
  // The clocks go from 02:00 to 03:00, two hours after the start.
  ['2030-03-31T00:00', '02:30', '03:15', `0:1 ${2 * HOUR}:0 ${2.25 * HOUR}:1`],
  ['2030-03-31T00:00', '02:15', '02:45', '0:1'],
  ['2030-03-31T00:00', '02:45', '02:15', '0:0'],
  ['2030-03-31T00:00', '22:00', '02:30', `0:0 ${2 * HOUR}:1`],
  // They go from 03:00 back to 02:00, three hours after the start.
  ['2030-10-27T00:00', '22:00', '02:30', `0:0 ${2.5 * HOUR}:1`],
  ['2030-10-27T00:00', '02:30', '03:00', `0:1 ${2.5 * HOUR}:0 ${4 * HOUR}:1`],
])('from %s, a night from %s to %s is not upset by the change of the clocks', (start, from, to, expected) => {
  for (const zone of [{}, BERLIN]) {
    const { agent, wait, trace } = at(start, { from, to, ...zone });
    wait(14 * HOUR);
    expect(trace(17)).toBe(expected);
    agent.stop();
    vi.useRealTimers();
  }
});

test.each([
  ['America/New_York', 4],
  ['Asia/Kolkata', 17.5],
  ['UTC', 23],
])("with the time zone %s, it does not follow the machine's", (time_zone, hours) => {
  const { wait, trace } = at('2030-01-01T00:00', { from: '22:00', to: '22:30', time_zone });
  wait(24 * HOUR);
  expect(trace(17)).toBe(`0:1 ${hours * HOUR}:0 ${(hours + 0.5) * HOUR}:1`);
});

test.each([
  ['12:00', 16 * HOUR, true, false],
  ['12:00', 2 * HOUR, true, true],
  ['23:00', 2 * HOUR, false, true],
  ['22:01', 120_000, false, false],
])('at %s, a command that waited up to %i ms and says %s leaves the night %s', (time, waited, on, active) => {
  const { agent } = at(`2030-01-01T${time}`);
  agent.apply({ kind: 'night', on }, performance.now() - waited);
  expect(agent.night.active).toBe(active);
});

test('a command that has lapsed does not undo a later one', () => {
  const { agent, send } = at('2030-01-01T23:00');
  send('night', 'OFF');
  agent.apply({ kind: 'night', on: true }, performance.now() - 2 * HOUR);
  expect(agent.night.active).toBe(false);
});

test('started at night, it opens the pin dark', () => {
  expect(at('2030-01-01T03:00').writes[0]).toMatchObject({ pin: 17, duty: 0 });
});

test('a command holds until the next of the hours', () => {
  const { send, wait, trace } = at('2030-01-01T23:00');
  wait(HOUR);
  send('night', 'OFF');
  wait(23 * HOUR);
  expect(trace(17)).toBe(`0:0 ${HOUR}:1 ${23 * HOUR}:0`);
});

test('it notices within a minute that the clock was set', () => {
  const { wait, duty } = at('2030-01-01T12:00');
  vi.setSystemTime(new Date('2030-01-01T23:00'));
  wait(60_000);
  expect(duty(17)).toBe(0);
});

test.each([
  [{ from: '22:00' }, 'both from and to'],
  [{ from: '7:00', to: '07:00' }, 'the same time'],
  [{ time_zone: 'Europe/Berln' }, 'the name of a time zone'],
  [{ time_zone: '' }, 'the name of a time zone'],
  [{ from: '25:00', to: '07:00' }, 'time of day'],
])('the settings refuse %j', (night, message) => {
  expect(() => rig({ leds, night })).toThrow(message);
});
