import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Engine } from '../../src/engine/index.ts';
import { Model } from './model.ts';

const SEEDED = { seed: 17, numRuns: 300 };
const PINS = [0, 1, 2];
const SIZES = { maxLeds: 2, maxProfiles: 2 };

const cycles = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 5 });
const mode = fc.oneof(fc.nat(13), fc.constantFrom(11, 12));
const scripts = fc.array(
  fc.oneof(
    { weight: 4, arbitrary: fc.record({ pin: fc.constantFrom(...PINS), mode, returnToLast: fc.boolean() }) },
    { weight: 2, arbitrary: fc.record({ cycles, repeat: fc.constantFrom(1, 2, 3, Infinity) }) },
    { weight: 1, arbitrary: fc.record({ free: fc.constantFrom(11, 12) }) },
    { weight: 4, arbitrary: fc.record({ wait: fc.integer({ min: 1, max: 12 }) }) },
  ),
  { maxLength: 60, size: 'max' },
);

const toMs = (cycles) => cycles.map((count) => count * 100);

function call(engine, step, options = {}) {
  if (step.cycles) return engine.newProfile(toMs(step.cycles), step.repeat);
  if (step.free) return engine.freeProfile(step.free);
  return engine.setMode(step.pin, step.mode, { returnToLast: step.returnToLast, ...options });
}

function byCycle(engine, from, to, setTime) {
  for (let ms = from; ms <= to; ms += 100) {
    setTime(ms);
    engine.task();
  }
}

function byEdge(engine, from, to, setTime) {
  for (let ms = from; ms <= to; ms = engine.nextEdge()) {
    setTime(ms);
    engine.advanceTo(ms);
  }
}

/** Plays a script, and returns each call to the hardware as [time, pin, electrical duty]. */
function record(script, { advance = byCycle, ...options } = {}) {
  const calls = [];
  const answers = [];
  let time = 0;
  let end = 0;
  const level = (pin, high) => calls.push([time, pin, high ? 255 : 0]);
  const startPwm = (pin, duty) => calls.push([time, pin, duty]);
  const engine = new Engine({ ...SIZES, writeGpio: level, stopPwm: level, startPwm });
  for (const step of script) {
    answers.push(step.wait ? undefined : call(engine, step, options));
    if (!step.wait) continue;
    advance(engine, end + 100, end + step.wait * 100, (ms) => {
      time = ms;
    });
    end += step.wait * 100;
  }
  return { calls, answers };
}

test('any script gives the answers and the waveform of the model: full durations, returns, slots', () => {
  fc.assert(
    fc.property(scripts, (script) => {
      const pins = [false, false, false];
      const engine = new Engine({ ...SIZES, writeGpio: (pin, high) => pins.splice(pin, 1, high) });
      const model = new Model(SIZES.maxLeds, SIZES.maxProfiles);
      for (const step of script) {
        if (step.cycles) expect(call(engine, step)).toBe(model.newProfile(step.cycles, step.repeat));
        else if (step.free) expect(call(engine, step)).toBe(model.freeProfile(step.free));
        else if (!step.wait)
          expect(call(engine, step)).toBe(model.setMode(step.pin, step.mode, step.returnToLast));
        for (let cycle = 0; cycle < (step.wait ?? 0); cycle++) {
          engine.task();
          model.task();
          expect(pins).toEqual(PINS.map((pin) => model.isLit(pin)));
        }
      }
    }),
    SEEDED,
  );
});

test('active-low is the exact inverse of active-high, PWM included', () => {
  const drivers = fc.oneof(fc.constant({}), fc.record({ driver: fc.constant('pwm'), duty: fc.nat(255) }));
  fc.assert(
    fc.property(scripts, drivers, (script, driver) => {
      const inverse = record(script, { ...driver, level: 'high' }).calls.map(([ms, pin, duty]) => [
        ms,
        pin,
        255 - duty,
      ]);
      expect(record(script, { ...driver, level: 'low' }).calls).toEqual(inverse);
    }),
    SEEDED,
  );
});

test('N repetitions give exactly N, with no stray flash', () => {
  fc.assert(
    fc.property(cycles, fc.integer({ min: 1, max: 6 }), (cycles, repeat) => {
      const { calls } = record([{ cycles, repeat }, { pin: 0, mode: 11 }, { wait: 200 }]);
      const flashes = Math.ceil(cycles.length / 2) * repeat;
      expect(calls.map(([, , duty]) => duty)).toEqual(Array(flashes).fill([255, 0]).flat());
    }),
    SEEDED,
  );
});

test('a refused call changes nothing', () => {
  fc.assert(
    fc.property(scripts, (script) => {
      const { calls, answers } = record(script);
      const accepted = script.filter(
        (_, index) => typeof answers[index] !== 'string' || answers[index] === 'ok',
      );
      expect(record(accepted).calls).toEqual(calls);
    }),
    SEEDED,
  );
});

test('stepping cycle by cycle and advancing from edge to edge give the same waveform', () => {
  fc.assert(
    fc.property(scripts, (script) => {
      expect(record(script, { advance: byEdge })).toEqual(record(script));
    }),
    SEEDED,
  );
});
