import { describe, expect, test } from 'vitest';
import { rig } from './rig.ts';

describe('named alerts', () => {
  test('the highest priority shows, the newest on a tie, and then the next', () => {
    const { send, state } = rig();
    send('17/mode', 'on');
    send('17/alert/fire', { mode: 'blink_fast', priority: 90 });
    send('17/alert/mail', 'pulse_single');
    send('17/alert/door', 'blink_slow');
    for (const alert of ['fire', 'door', 'mail']) {
      expect(state(17)).toMatchObject({ alert, base: 'on' });
      send(`17/alert/${alert.toUpperCase()}`, '');
    }
    expect(state(17)).toMatchObject({ alert: null, mode: 'on' });
  });

  test('a lasting command under one changes what the LED returns to', () => {
    const { send, state } = rig();
    send('17/alert/door', 'blink_fast');
    send('17/mode', 'pulse_double');
    expect(state(17)).toMatchObject({ mode: 'blink_fast', base: 'pulse_double' });
    expect(send('17/alert/door', { clear: true, id: 4 })).toMatchObject({ ok: true, id: 4 });
    expect(state(17).mode).toBe('pulse_double');
  });

  test('a heartbeat keeps its phase while renewed, and gives way to the fault pattern when it stops', () => {
    const { send, wait, trace, state } = rig();
    send('17/mode', 'blink_fast');
    for (let beat = 0; beat < 3; beat++) {
      send('17/alert/healthy', { mode: 'blink_slow', ttl_ms: 1000 });
      wait(300);
    }
    wait(900);
    expect(trace(17)).toBe('0:1 500:0 1000:1 1500:0 1600:1 1700:0 1800:1');
    expect(state(17)).toMatchObject({ mode: 'blink_fast', alert: null });
  });

  test('a renewal does not take the LED from a newer alert, but a change does', () => {
    const { send, state } = rig();
    send('17/alert/a', { mode: 'on', ttl_ms: 1000 });
    send('17/alert/b', { mode: 'blink_slow', ttl_ms: 1000 });
    send('17/alert/a', { mode: 'on', ttl_ms: 1000 });
    expect(state(17).alert).toBe('b');
    send('17/alert/a', 'blink_fast');
    expect(state(17).alert).toBe('a');
  });

  test('hidden ones run out unseen, and a finite one shows only what is left of it', () => {
    const { send, wait, trace } = rig();
    send('17/alert/top', { mode: 'off', priority: 99, ttl_ms: 400 });
    send('17/alert/brief', { mode: 'blink_fast', priority: 70, ttl_ms: 300 });
    send('17/alert/bell', 'pulse_slow_once');
    wait(2000);
    expect(trace(17)).toBe('0:0 400:1 600:0');
  });

  test('a ninth is refused, while the eight can still be changed', () => {
    const { send } = rig();
    for (const name of 'abcdefgh') expect(send(`17/alert/${name}`, 'on').ok).toBe(true);
    expect(send('17/alert/i', 'on').error.code).toBe('no_free_slot');
    expect(send('17/alert/a', 'off').ok).toBe(true);
  });

  test('clearing one that is not there claims no pin', () => {
    const { send, writes } = rig();
    expect(send('17/alert/door', '').ok).toBe(true);
    expect(writes).toEqual([]);
  });
});

describe('restore and ttl_ms', () => {
  test('return to the lasting mode, off included, however they overlap', () => {
    const { send, wait, state } = rig();
    for (const lasting of ['off', 'blink_slow']) {
      send('17/mode', lasting);
      send('17/mode', { mode: 'on', ttl_ms: 5000 });
      wait(100);
      send('17/mode', { mode: 'pulse_fast_once', restore: 'True' });
      expect(state(17)).toMatchObject({ mode: 'pulse_fast_once', base: lasting, alert: null });
      wait(200);
      expect(state(17).mode).toBe(lasting);
    }
  });

  test('are replaced by the next mode command', () => {
    const { send, wait, trace } = rig();
    send('17/mode', { mode: 'on', ttl_ms: 5000 });
    wait(100);
    send('17/mode', 'off');
    wait(10_000);
    expect(trace(17)).toBe('0:1 100:0');
  });

  test.each([
    [{ mode: 'blink_fast', restore: true }, 'restore needs ttl_ms'],
    [{ mode: 'on', priority: 70 }, 'a lasting mode has no priority'],
  ])('%j is refused', (payload, message) => {
    expect(rig().send('17/mode', payload).error).toEqual({
      code: 'invalid_value',
      message: expect.stringContaining(message),
    });
  });
});

describe('the offline pattern', () => {
  const settings = {
    offlineAfterMs: 1000,
    leds: [
      { pin: 17, offline: 'pulse_triple' },
      { pin: 18, initial: 'blink_slow' },
    ],
  };

  test('shows above every alert after a while without the broker, and others keep time', () => {
    const { agent, send, wait, state, trace } = rig(settings);
    for (const name of 'abcdefgh') send(`17/alert/${name}`, { mode: 'on', priority: 100 });
    agent.setOnline(false);
    wait(999);
    agent.setOnline(false);
    expect(state(17).mode).toBe('on');
    wait(1);
    expect(state(17)).toMatchObject({ mode: 'pulse_triple', alert: 'offline' });
    wait(700);
    agent.setOnline(true);
    wait(300);
    expect(state(17).alert).toBe('h');
    expect(trace(18)).toBe('0:1 500:0 1000:1 1500:0 2000:1');
  });

  test('does not show for a short outage', () => {
    const { agent, wait, trace } = rig(settings);
    agent.setOnline(false);
    wait(900);
    agent.setOnline(true);
    wait(5000);
    expect(trace(17)).toBe('0:0');
  });
});
