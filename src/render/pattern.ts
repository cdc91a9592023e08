import { builtinModes, lengthOf, Mode, quantize } from '../engine/index.ts';
import type { Rgb } from './color.ts';

export interface Rhythm {
  /** On, off, on, … */
  readonly durationsMs: readonly number[];
  /** A count, or Infinity. */
  readonly repeat: number;
  readonly smooth: boolean;
  /** On an RGB LED, the lit states go through these in turn. */
  readonly colors?: readonly Rgb[];
}

/** A mode, ready to play: its durations are whole cycles. Those of `on` and `off` are empty. */
export interface Pattern extends Rhythm {
  readonly name: string;
  /** Infinity unless it ends by itself. */
  readonly lengthMs: number;
  /** The engine's number for it, if it is one of the engine's own. */
  readonly builtin?: number;
}

/** The name of a pattern that came as bare durations. */
export const CUSTOM = 'custom';
export const TOGGLE = 'toggle';

const STEADY = { durationsMs: [], repeat: Infinity, smooth: false, lengthMs: Infinity };
export const OFF: Pattern = { ...STEADY, name: 'off', builtin: Mode.off };
export const ON: Pattern = { ...STEADY, name: 'on', builtin: Mode.on };

export function createPattern(
  name: string,
  { durationsMs, repeat, smooth, colors }: Rhythm,
  cycleMs: number,
): Pattern {
  const played = durationsMs.map((ms) => quantize(ms, cycleMs));
  return { name, durationsMs: played, repeat, smooth, colors, lengthMs: lengthOf(played, repeat, smooth) };
}

export function builtinPatterns(cycleMs: number): Pattern[] {
  const blinking = builtinModes(cycleMs)
    .map(({ name, durationsMs, repetitions }, builtin) => ({
      ...createPattern(name, { durationsMs, repeat: repetitions, smooth: false }, cycleMs),
      builtin,
    }))
    .filter((pattern) => !isSteady(pattern));
  const breathe = createPattern(
    'breathe',
    { durationsMs: [1500, 1500], repeat: Infinity, smooth: true },
    cycleMs,
  );
  return [OFF, ON, ...blinking, breathe];
}

export const isSteady = (pattern: Rhythm): boolean => pattern.durationsMs.length === 0;
export const isEndless = (pattern: Rhythm): boolean => pattern.repeat === Infinity;

/** Whether two patterns have one rhythm, whatever their names and colours. */
export function playsTheSame(a: Pattern, b: Pattern): boolean {
  if (a === b) return true;
  return (
    !isSteady(a) &&
    a.repeat === b.repeat &&
    a.smooth === b.smooth &&
    a.durationsMs.length === b.durationsMs.length &&
    a.durationsMs.every((ms, state) => ms === b.durationsMs[state])
  );
}

/** What all spellings of a mode's name have in common. */
export function modeKey(name: string): string {
  return name.toLowerCase().replace(/[\s_-]+/g, '_');
}

/** Whether the agent, not a user, named this profile. */
export function isDynamic(name: string): boolean {
  return /^dynamic_\d+$/.test(name);
}
