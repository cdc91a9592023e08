import { describe, expect, test } from 'vitest';
import { rig } from './rig.ts';

describe('without leds in the settings', () => {
  test('only the pins that carry no bus are claimed', () => {
    const { send } = rig();
    const claimed = [...Array(60).keys()].filter((pin) => send(`${pin}/mode`, 'on').ok);
    expect(claimed).toEqual([4, 5, 6, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]);
  });

  test('level and driver are remembered for each pin', () => {
    const { send, duty } = rig();
    send('18/mode', { mode: 'on', level: 'low', driver: 'pwm' });
    send('18/mode', { brightness: 128 });
    expect(duty(18)).toBeCloseTo(0.78, 2);
  });

  test('the driver of an active pin changes only after off', () => {
    const { send, duty } = rig();
    send('18/mode', { mode: 'on', level: 'low' });
    expect(send('18/mode', { brightness: 128, driver: 'pwm' }).error.code).toBe('conflict');
    send('18/mode', 'off');
    expect(send('18/mode', { brightness: 128, driver: 'pwm' }).ok).toBe(true);
    expect(duty(18)).toBeCloseTo(0.78, 2);
  });

  test('a pin that cannot be opened is not claimed', () => {
    const { agent, send, broken } = rig();
    broken.add(17);
    expect(send('17/mode', 'on').error).toEqual({ code: 'hardware_unavailable', message: 'EIO' });
    expect(agent.leds.all).toEqual([]);
  });

  test('a full table refuses the next pin', () => {
    const { send } = rig({ limits: { leds: 1 } });
    send('17/mode', 'on');
    expect(send('18/mode', 'on').error.code).toBe('no_free_slot');
  });
});

describe('with leds in the settings', () => {
  const leds = [
    { name: 'Hall', pin: 2, level: 'low', initial: 'on' },
    { name: 'build', pins: { red: 22, green: 23, blue: 24 } },
  ];

  test('a pin is opened at the level that it is to show', () => {
    expect(rig({ leds }).writes.filter(({ pin }) => pin === 2)).toEqual([{ ms: 0, pin: 2, duty: 0 }]);
  });

  test.each(['2', 'GPIO2', 'gpio02', 'hall', 'HALL'])('%s addresses the LED', (led) => {
    const { send, state } = rig({ leds });
    send(`${led}/mode`, 'off');
    expect(state(2)).toMatchObject({ state: 'OFF', name: 'Hall', pin: 2 });
  });

  test.each([
    ['17', 'is not under leds in the settings'],
    ['23', 'one channel of "build"'],
    ['hal', 'did you mean "Hall"?'],
    ['__proto__', 'no LED is named'],
  ])('%s is refused', (led, message) => {
    expect(rig({ leds }).send(`${led}/mode`, 'on').error).toEqual({
      code: 'unknown_led',
      message: expect.stringContaining(message),
    });
  });

  test('a command may repeat the wiring, but not contradict it', () => {
    const { send } = rig({ leds });
    expect(send('hall/mode', { mode: 'off', level: 'low', driver: 'digital' }).ok).toBe(true);
    expect(send('hall/mode', { mode: 'on', level: 'high' }).error.code).toBe('conflict');
    expect(send('hall/mode', { mode: 'on', driver: 'pwm' }).error.code).toBe('conflict');
  });

  test('a group command for an LED that is not here is ignored, but its profile is defined', () => {
    const { send } = rig({ leds });
    expect(send('all/17/mode', '{broken')).toBeUndefined();
    expect(send('all/hall/mode', 'nonsense').error.code).toBe('unknown_mode');
    expect(send('all/profile/p', { durations_ms: [100], pin: 17 })).toMatchObject({ ok: true, name: 'p' });
  });
});

test('a failed write is reported and claims no success, the others go on, and it heals', () => {
  const { agent, send, wait, state, trace, broken } = rig({
    leds: [{ pin: 17 }, { pin: 18, initial: 'blink_slow' }],
  });
  const faults = [];
  agent.on('fault', (led) => faults.push(led.fault));
  broken.add(17);
  expect(send('17/mode', 'on').error.code).toBe('write_failed');
  expect(state(17)).toMatchObject({ state: null, mode: null, base: 'on', error: { message: 'EIO' } });
  wait(1200);
  broken.clear();
  wait(1000);
  expect(state(17)).toMatchObject({ state: 'ON' });
  expect(faults).toEqual(['EIO', undefined]);
  expect(trace(18)).toBe('0:1 500:0 1000:1 1500:0 2000:1');
});

test('a command in a batch is told of an LED that is known to be faulty, as a single one is', () => {
  const { agent, send, broken } = rig({ leds: [{ pin: 17 }] });
  broken.add(17);
  send('17/mode', 'on');
  agent.together(() => expect(send('17/mode', 'off').error?.code).toBe('write_failed'));
});
