import { expect, test } from 'vitest';
import { rig } from './rig.ts';

const names = (agent) => agent.profiles.own.map(({ name }) => name);

test('a named profile plays by any spelling of its name, and stays', () => {
  const { agent, send, wait, trace } = rig();
  expect(send('profile', { name: 'Two Short', durations_ms: [54], repeat: 2 }).name).toBe('Two Short');
  send('17/mode', 'two-short');
  wait(1000);
  expect(trace(17)).toBe('0:1 50:0 100:1 150:0');
  expect(names(agent)).toEqual(['Two Short']);
});

test('an unnamed one becomes dynamic_N, which an identical one reuses', () => {
  const { send, state } = rig();
  const define = (...durations_ms) => send('profile', { durations_ms }).name;
  expect([define(100, 200), define(300), define(101, 199)]).toEqual(['dynamic_1', 'dynamic_2', 'dynamic_1']);
  send('17/mode', '12');
  expect(state(17).mode).toBe('dynamic_2');
});

test('an unnamed finite one is freed once the last LED has played it', () => {
  const { agent, send, wait } = rig();
  send('profile', { durations_ms: [200], repeat: 1 });
  wait(1000);
  send('17/mode', 'dynamic_1');
  wait(100);
  send('18/alert/a', 'dynamic_1');
  wait(199);
  expect(names(agent)).toEqual(['dynamic_1']);
  wait(1);
  expect(names(agent)).toEqual([]);
});

test('redefining one updates the LEDs that play it or will, unless nothing differs', () => {
  const { send, wait, trace } = rig();
  send('profile/p', { durations_ms: [100, 100], pin: 17 });
  send('18/mode', 'p');
  send('18/mode', { mode: 'off', ttl_ms: 400 });
  wait(50);
  send('profile/p', { durations_ms: [100, 100], pin: 17 });
  wait(100);
  send('profile/p', { durations_ms: [300, 300] });
  wait(600);
  expect(trace(17)).toBe('0:1 100:0 150:1 450:0 750:1');
  expect(trace(18)).toBe('0:0 400:1 700:0');
});

test('deleting one is refused while an LED would return to it', () => {
  const { agent, send, state } = rig();
  send('profile/p', { durations_ms: [100], pin: 17 });
  send('17/alert/a', 'on');
  expect(send('profile/p', '').error).toEqual({
    code: 'profile_in_use',
    message: expect.stringContaining('GPIO 17'),
  });
  send('17/mode', 'off');
  expect(send('profile/p', '')).toMatchObject({ ok: true, name: 'p' });
  expect(names(agent)).toEqual([]);
  send('17/mode', 'toggle');
  expect(state(17).base).toBe('on');
});

test('toggle brings back a profile as it is now defined', () => {
  const { send, wait, trace } = rig();
  send('profile/p', { durations_ms: [100, 100], pin: 17 });
  send('17/mode', 'off');
  send('profile/p', { durations_ms: [300, 300] });
  send('17/mode', 'toggle');
  wait(300);
  expect(trace(17)).toBe('0:1 300:0');
});

test('with the table full, a new one is refused, but redefining and bare durations work', () => {
  const { send } = rig({ limits: { profiles: 1 } });
  send('profile/a', { durations_ms: [100] });
  expect(send('profile/b', { durations_ms: [200] }).error.code).toBe('no_free_slot');
  expect(send('profile/a', { durations_ms: [200] }).ok).toBe(true);
  for (let ms = 10; ms < 2000; ms += 10) expect(send('17/mode', { durations_ms: [ms] }).ok).toBe(true);
});

test('a profile for an LED that cannot play it is not defined, nor redefined under one', () => {
  const { agent, send } = rig();
  expect(send('profile/p', { durations_ms: [100], pin: 2 }).error.code).toBe('unknown_led');
  expect(names(agent)).toEqual([]);
  send('profile/p', { durations_ms: [100], pin: 17 });
  expect(send('profile/p', { durations_ms: [100], smooth: true }).error.code).toBe('unsupported');
});

test('profiles from the settings serve as initial modes, and commands cannot change them', () => {
  const { send, state } = rig({
    profiles: [{ name: 'sos', durations_ms: [100] }],
    leds: [{ pin: 17, initial: 'sos' }],
  });
  expect(state(17).mode).toBe('sos');
  expect(send('profile/sos', { durations_ms: [200] }).error.code).toBe('conflict');
  expect(send('profile/sos', '').error.code).toBe('conflict');
});

test.each([
  'blink_fast',
  'Blink Fast',
  'breathe',
  'on',
  'true',
  '12',
  'toggle',
  'dynamic_3',
  'state',
  'a/b',
  'custom',
])('%s cannot be a name', (name) => {
  expect(rig().send(`profile/${name}`, { durations_ms: [100] }).error.code).toBe('invalid_name');
});

test('a name in the payload must be that in the topic', () => {
  expect(rig().send('profile/a', { name: 'b', durations_ms: [100] }).error.code).toBe('invalid_name');
});

test('too many durations are refused', () => {
  const { error } = rig().send('profile', { durations_ms: Array(65).fill(10) });
  expect(error.message).toContain('at most 64');
});
