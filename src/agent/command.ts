import type { Driver, Level } from '../engine/index.ts';
import type { Rgb } from '../render/color.ts';
import type { Rhythm } from '../render/pattern.ts';

export type { Rhythm };

/** A BCM GPIO number or an LED's name. */
export type LedRef = number | string;

/** What to show, and how. The fields are those of a command payload. */
export interface Show {
  /** A mode's name, `toggle`, or a rhythm. With none, a lit LED keeps its mode and a dark one turns on. */
  readonly mode?: string | Rhythm;
  readonly restore?: boolean;
  readonly ttlMs?: number;
  readonly priority?: number;
  /** The alert tells of a state, such as "all is well", and is no alarm. */
  readonly indicator?: boolean;
  readonly brightness?: number;
  readonly color?: Rgb;
  readonly colors?: readonly Rgb[];
  /** The share of an LED's pixels that is lit, from 0 to 100. Default: all. */
  readonly fill?: number;
  readonly transitionMs?: number;
  readonly sync?: boolean;
  readonly level?: Level;
  readonly driver?: Driver;
  // No payload has the fields below. The doors use them to say what a message means.
  /** What `mode` stands for if no mode has that name, as with `red`. */
  readonly otherwise?: Show;
  /** With no `mode`, a dark LED goes back to the pattern that it had. */
  readonly resume?: boolean;
  /** What the LED cannot do is left out, not refused. A smooth pattern blinks on a plain LED. */
  readonly ifAble?: boolean;
  /** When an endless pattern was at its start, on the agent's clock. LEDs with the same time are in step. */
  readonly beatAt?: number;
}

/** Everything that can be asked of the agent, through whichever door. */
export type Command =
  | { readonly kind: 'show'; readonly led: LedRef; readonly show: Show; readonly alert?: string }
  | { readonly kind: 'clear'; readonly led: LedRef; readonly alert: string }
  /** A declared alert, with any fields that are to differ from the settings. */
  | { readonly kind: 'raise'; readonly alert: string; readonly show?: Show }
  | { readonly kind: 'dismiss'; readonly alert: string }
  /** With no alert, the alarms that are on top. */
  | { readonly kind: 'acknowledge'; readonly alert?: string }
  | { readonly kind: 'clear-all' }
  | { readonly kind: 'night'; readonly on: boolean }
  | { readonly kind: 'define'; readonly name?: string; readonly rhythm: Rhythm; readonly led?: LedRef }
  | { readonly kind: 'delete'; readonly name: string };
