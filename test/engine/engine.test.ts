import { describe, expect, test } from 'vitest';
import { Engine, Mode } from '../../src/engine/index.ts';

/** One character a cycle: # lit, . dark. */
function draw(engine, cycles, pin = 1) {
  return Array.from({ length: cycles }, () => {
    engine.task();
    return engine.dutyOf(pin) ? '#' : '.';
  }).join('');
}

describe('built-in modes', () => {
  test.each([
    ['off', '......................'],
    ['on', '######################'],
    ['pulse_fast_once', '##....................'],
    ['pulse_slow_once', '######................'],
    ['pulse_fast_double_once', '#..#..................'],
    ['pulse_single', '#...................#.'],
    ['pulse_double', '#..#................#.'],
    ['pulse_triple', '#..#..#.............#.'],
    ['blink_slow', '#####.....#####.....##'],
    ['blink_medium', '###..###..###..###..##'],
    ['blink_fast', '#.#.#.#.#.#.#.#.#.#.#.'],
  ])('%s', (name, waveform) => {
    const engine = new Engine();
    engine.setMode(1, Mode[name]);
    expect(draw(engine, waveform.length)).toBe(waveform);
  });

  test('blink_medium is even on a cycle that allows it', () => {
    const engine = new Engine({ cycleMs: 50 });
    engine.setMode(1, Mode.blink_medium);
    expect(draw(engine, 11)).toBe('#####.....#');
  });
});

describe('requests', () => {
  test('wait for the next step, and the first in a cycle wins', () => {
    const writes = [];
    const engine = new Engine({ writeGpio: (...write) => writes.push(write) });
    expect(engine.setMode(1, Mode.on)).toBe('ok');
    expect(engine.setMode(1, Mode.off)).toBe('request_pending');
    expect(writes).toEqual([]);
    engine.task();
    expect(writes).toEqual([[1, true]]);
  });

  test('need a slot, which an LED gives back when off', () => {
    const engine = new Engine({ maxLeds: 1 });
    engine.setMode(1, Mode.pulse_fast_once);
    expect(engine.setMode(2, Mode.on)).toBe('no_free_slot');
    draw(engine, 3);
    expect(engine.setMode(2, Mode.on)).toBe('ok');
  });

  test('change the driver only after off', () => {
    const engine = new Engine();
    engine.setMode(1, Mode.on);
    engine.task();
    expect(engine.setMode(1, Mode.on, { driver: 'pwm' })).toBe('driver_in_use');
    engine.setMode(1, Mode.off);
    engine.task();
    expect(engine.setMode(1, Mode.on, { driver: 'pwm' })).toBe('ok');
  });

  test.each([
    [-1, Mode.on, {}, 'bad_value'],
    [1, Mode.on, { duty: 256 }, 'bad_value'],
    [1, Mode.on, { phaseMs: Number.NaN }, 'bad_value'],
    [1, 11, {}, 'unknown_mode'],
    [1, 1.5, {}, 'unknown_mode'],
    [1, Mode.blink_fast, { returnToLast: true }, 'mode_never_ends'],
    [1, Mode.on, { duty: 10 }, 'needs_pwm'],
    [1, Mode.on, { driver: 'pwm' }, 'missing_callback'],
  ])('pin %s, mode %s, %o is refused as %s', (pin, mode, options, reason) => {
    expect(new Engine({ writeGpio() {} }).setMode(pin, mode, options)).toBe(reason);
  });

  test('return to the level that the pin had when it was claimed', () => {
    const engine = new Engine({ writeGpio() {}, readGpio: () => true });
    engine.setMode(1, Mode.pulse_fast_double_once, { returnToLast: true });
    expect(draw(engine, 7)).toBe('#..####');
  });

  test('give PWM its duty, and the level to rest at', () => {
    const calls = [];
    const record = (_pin, value) => calls.push(value);
    const engine = new Engine({ startPwm: record, stopPwm: record });
    engine.setMode(1, Mode.pulse_fast_double_once, { driver: 'pwm', level: 'low', duty: 55 });
    draw(engine, 9);
    expect(calls).toEqual([200, 255, 200, true]);
  });
});

describe('profiles', () => {
  test('round to whole cycles, at least one', () => {
    const engine = new Engine();
    engine.setMode(1, engine.newProfile([1, 149, 150, 100], 1));
    expect(draw(engine, 7)).toBe('#.##...');
  });

  test('keep the repetitions of an odd list apart by its last duration', () => {
    const engine = new Engine();
    engine.setMode(1, engine.newProfile([100, 100, 200], 2));
    expect(draw(engine, 13)).toBe('#.##..#.##...');
  });

  test('ramp when smooth', () => {
    const duties = [];
    const engine = new Engine({ startPwm: (_pin, duty) => duties.push(duty), stopPwm() {} });
    engine.setMode(1, engine.newProfile([400, 200], 1, { smooth: true }), { driver: 'pwm', duty: 200 });
    draw(engine, 8);
    expect(duties).toEqual([0, 50, 100, 150, 200, 100]);
  });

  test('share a slot when identical, and free it once played if finite', () => {
    const engine = new Engine({ maxProfiles: 1 });
    expect(engine.newProfile([100, 100], 1)).toBe(11);
    expect(engine.newProfile([101, 99], 1)).toBe(11);
    engine.setMode(1, 11);
    draw(engine, 2);
    expect(engine.newProfile([300])).toBe('no_free_slot');
    engine.task();
    expect(engine.setMode(1, 11)).toBe('unknown_mode');
    expect(engine.newProfile([300])).toBe(11);
  });

  test.each([
    [[], 1, 'bad_durations'],
    [Array(11).fill(100), 1, 'bad_durations'],
    [[0], 1, 'bad_durations'],
    [[Infinity], 1, 'bad_durations'],
    [[100], 0, 'bad_repetitions'],
    [[100], 1.5, 'bad_repetitions'],
  ])('%j × %s is refused as %s', (durations, repetitions, reason) => {
    expect(new Engine().newProfile(durations, repetitions)).toBe(reason);
  });
});

describe('time', () => {
  test('edges stay on the grid of the start, however late each is served', () => {
    const engine = new Engine();
    engine.setMode(1, Mode.blink_fast);
    engine.advanceTo(1234.567);
    for (let edge = 1; edge < 10_000; edge++) engine.advanceTo(engine.nextEdge() + (edge % 7));
    expect(engine.nextEdge()).toBeCloseTo(1234.567 + 10_000 * 100, 6);
  });

  test('a stall of years ends on the right phase with one write', () => {
    const writes = [];
    const engine = new Engine({ writeGpio: (_pin, high) => writes.push(high) });
    engine.setMode(1, Mode.blink_slow);
    engine.advanceTo(0);
    engine.advanceTo(1e11 + 700);
    expect(writes).toEqual([true, false]);
    expect(engine.nextEdge()).toBe(1e11 + 1000);
  });

  test('nothing is due while every LED is steady', () => {
    const engine = new Engine();
    engine.setMode(1, Mode.on);
    expect(engine.nextEdge()).toBe(0);
    engine.task();
    expect(engine.nextEdge()).toBe(Infinity);
  });

  test('a request that a callback makes is due at once', () => {
    const engine = new Engine({ writeGpio: (pin) => pin === 2 && engine.setMode(1, Mode.off) });
    engine.setMode(1, Mode.on);
    engine.setMode(2, Mode.on);
    engine.advanceTo(5);
    expect(engine.nextEdge()).toBeLessThanOrEqual(5);
    engine.advanceTo(5);
    expect(engine.modeOf(1)).toBe(Mode.off);
  });

  test('sizes must be whole and positive', () => {
    expect(() => new Engine({ cycleMs: 0 })).toThrow('cycleMs must be a whole number from 1');
  });
});
