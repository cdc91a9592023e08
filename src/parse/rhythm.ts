import * as v from 'valibot';
import type { Rhythm } from '../agent/command.ts';
import { colors } from './color.ts';
import { DAY_MS, duration } from './time.ts';
import { described, flag, scalar, series, toWhole, toWord } from './values.ts';

const MOST_REPEATS = 1_000_000;

/** The highest that `limits.states` can be. */
export const MOST_STATES = 1024;
const FOR_EVER = ['infinite', 'infinity', 'inf', 'forever', 'for ever', 'always'];

/** A template or a shell may give the list as text: "[200, 800]", "200; 800" or "200 800". */
function splitDurations(text: string): string[] {
  const inner = text.trim().replace(/^[[(]|[\])]$/g, '');
  return /[,;]/.test(inner) ? inner.split(/[,;]/) : inner.trim().split(/(?<=\S)\s+(?=[\d.])/);
}

function toRepeat(value: unknown): number | undefined {
  const word = toWord(value);
  return FOR_EVER.includes(word) ? Infinity : toWhole(word.replace(/(x|times)$/, ''), 1, MOST_REPEATS);
}

export const RHYTHM_FIELDS = {
  durations_ms: described(
    'The pattern: how long the LED is on, off, on, and so on.',
    v.pipe(
      series(duration(1, DAY_MS), 'milliseconds on, off, on, …', splitDurations, MOST_STATES),
      v.nonEmpty('must have at least one duration'),
    ),
  ),
  repeat: described(
    'How often the durations play. By default they play for ever.',
    v.optional(scalar(`"infinite" or a count from 1 to ${MOST_REPEATS}`, toRepeat)),
  ),
  smooth: described('Ramps through the durations.', v.optional(flag)),
  colors: described('Colours that the lit states go through in turn.', v.optional(colors)),
};

interface RhythmFields {
  durations_ms: number[];
  repeat?: number;
  smooth?: boolean;
  colors?: Rhythm['colors'];
}

export function toRhythm({ durations_ms, repeat = Infinity, smooth = false, colors }: RhythmFields): Rhythm {
  return { durationsMs: durations_ms, repeat, smooth, ...(colors && { colors }) };
}
