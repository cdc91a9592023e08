import { quantize } from './timing.ts';

/** The built-in modes, numbered as in EmbLED. Dynamic profiles follow them. */
export const Mode = {
  off: 0,
  on: 1,
  pulse_fast_once: 2,
  pulse_slow_once: 3,
  pulse_fast_double_once: 4,
  pulse_single: 5,
  pulse_double: 6,
  pulse_triple: 7,
  blink_slow: 8,
  blink_medium: 9,
  blink_fast: 10,
} as const;

export const FIRST_DYNAMIC_MODE = 11;

export interface Rhythm {
  /** On, off, on, … Empty for a steady mode. */
  readonly durationsMs: readonly number[];
  readonly repetitions: number;
}

const once = (...durationsMs: number[]): Rhythm => ({ durationsMs, repetitions: 1 });
const forever = (...durationsMs: number[]): Rhythm => ({ durationsMs, repetitions: Infinity });

const RHYTHMS: Record<keyof typeof Mode, Rhythm> = {
  off: forever(),
  on: forever(),
  pulse_fast_once: once(200),
  pulse_slow_once: once(600),
  pulse_fast_double_once: once(100, 200, 100),
  pulse_single: forever(100, 1900),
  pulse_double: forever(100, 200, 100, 1600),
  pulse_triple: forever(100, 200, 100, 200, 100, 1300),
  blink_slow: forever(500, 500),
  blink_medium: forever(250, 250),
  blink_fast: forever(100, 100),
};

/** The built-in modes in order of number, as they play on a cycle. */
export function builtinModes(cycleMs: number): (Rhythm & { readonly name: string })[] {
  return Object.entries(RHYTHMS).map(([name, { durationsMs, repetitions }]) => {
    // Each rounding error is carried into the next state, so that a blink keeps its rate.
    let owed = 0;
    const played = durationsMs.map((ms) => {
      const rounded = quantize(ms + owed, cycleMs);
      owed += ms - rounded;
      return rounded;
    });
    return { name, durationsMs: played, repetitions };
  });
}
