import type { LedView, PatternView } from './wire.ts';

/** The CSS names of what three pins can show without dimming. */
export const SEVEN_COLORS = ['red', 'yellow', 'lime', 'cyan', 'blue', 'magenta', 'white'];

export function canPlay(led: LedView, { smooth }: Pick<PatternView, 'smooth'>): boolean {
  return led.dimmable || !smooth;
}
