import { describe, expect, test, vi } from 'vitest';
import { rig } from './rig.ts';

describe('a mode', () => {
  test('reaches the pin as it arrives, and its first state lasts in full', () => {
    const { send, wait, trace } = rig();
    wait(7);
    send('17/mode', 'blink_medium');
    expect(trace(17)).toBe('7:1');
    wait(750);
    expect(trace(17)).toBe('7:1 257:0 507:1 757:0');
  });

  test('that is finite ends off', () => {
    const { send, wait, trace, state } = rig();
    send('17/mode', 'on');
    send('17/mode', 'pulse_fast_double_once');
    wait(399);
    expect(state(17)).toMatchObject({ state: 'ON', mode: 'pulse_fast_double_once' });
    wait(1000);
    expect(trace(17)).toBe('0:1 100:0 300:1 400:0');
    expect(state(17)).toMatchObject({ state: 'OFF', mode: 'off', base: 'off' });
  });

  test('keeps its phase when repeated if endless, and plays again if finite', () => {
    const { send, wait, trace } = rig();
    for (let times = 0; times < 2; times++) {
      send('17/mode', { durations_ms: [500, 500] });
      send('18/mode', 'pulse_fast_once');
      wait(150);
    }
    wait(700);
    expect(trace(17)).toBe('0:1 500:0 1000:1');
    expect(trace(18)).toBe('0:1 350:0');
  });

  test('toggles between off and the last lasting mode', () => {
    const { send, state } = rig();
    const toggle = () => send('17/mode', 'toggle') && state(17).mode;
    expect([toggle(), toggle()]).toEqual(['on', 'off']);
    send('17/mode', 'blink_slow');
    send('17/mode', 'pulse_fast_once');
    expect([toggle(), toggle(), toggle()]).toEqual(['off', 'blink_slow', 'off']);
  });

  test('with an empty payload does nothing', () => {
    const { send, writes } = rig();
    expect([send('17/mode', ''), send('17/set', ''), send('profile', '')]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(writes).toEqual([]);
  });
});

describe('time', () => {
  test('one timer serves all LEDs, and none runs while they are steady', () => {
    const { send } = rig();
    send('17/mode', 'blink_fast');
    send('18/mode', { mode: 'blink_slow', ttl_ms: 5000 });
    expect(vi.getTimerCount()).toBe(1);
    send('17/mode', 'on');
    send('18/mode', 'off');
    expect(vi.getTimerCount()).toBe(0);
  });

  test('an hour of blinking is on the grid, whatever other LEDs are sent', () => {
    const { send, wait, writes } = rig();
    send('17/mode', 'blink_slow');
    for (let ms = 0; ms < 3_600_000; ms += 7777) {
      send('18/mode', ms % 2 ? 'toggle' : '{broken');
      wait(7777);
    }
    const edges = writes.filter(({ pin }) => pin === 17).slice(1);
    expect(edges.length).toBeGreaterThan(7200);
    expect(edges.filter(({ ms }, index) => ms !== index * 500)).toEqual([]);
  });

  test('sync takes the phase from the wall clock', () => {
    const { send, wait, trace } = rig();
    vi.setSystemTime(1_000_200);
    send('17/mode', { mode: 'blink_slow', sync: true });
    wait(450);
    send('18/mode', { mode: 'blink_slow', sync: true });
    wait(900);
    expect(trace(17)).toBe('0:1 300:0 800:1 1300:0');
    expect(trace(18)).toBe('450:0 800:1 1300:0');
  });

  test('a step of the wall clock moves no edge and no expiry, until sync is asked for again', () => {
    const { send, wait, trace } = rig();
    send('17/mode', { mode: 'blink_slow', sync: true });
    send('18/mode', { mode: 'on', ttl_ms: 700 });
    vi.setSystemTime(86_400_200);
    wait(1000);
    send('17/mode', { mode: 'blink_slow', sync: true });
    wait(300);
    expect(trace(17)).toBe('0:1 500:0 1000:1 1300:0');
    expect(trace(18)).toBe('0:1 700:0');
  });

  test('a ttl longer than any timer holds', () => {
    const { send, wait, trace } = rig();
    const month = 30 * 86_400_000;
    send('17/mode', { mode: 'on', ttl_ms: month });
    wait(month);
    expect(trace(17)).toBe(`0:1 ${month}:0`);
  });
});

describe('stopping', () => {
  function stopped(options) {
    const { agent, send, duty } = rig();
    send('16/mode', { mode: 'on', level: 'low' });
    send('17/mode', 'on');
    send('18/mode', 'blink_slow');
    send('19/alert/healthy', { mode: 'on', ttl_ms: 60_000 });
    agent.stop(options);
    expect(vi.getTimerCount()).toBe(0);
    return [16, 17, 18, 19].map(duty);
  }

  test('turns every LED off', () => {
    expect(stopped()).toEqual([1, 0, 0, 0]);
  });

  test('can keep the steady ones, but not one that should expire', () => {
    expect(stopped({ keepSteady: true })).toEqual([0, 1, 0, 0]);
  });
});
