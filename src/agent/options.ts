import type { Level } from '../engine/index.ts';
import type { Wiring } from '../hardware/hardware.ts';
import { Failure } from '../util/failure.ts';
import type { LedRef, Rhythm, Show } from './command.ts';
import type { NightSpec } from './night.ts';

export type { NightSpec };

export interface Limits {
  readonly leds: number;
  readonly profiles: number;
  /** Durations in one pattern. */
  readonly states: number;
  readonly cycleMs: number;
}

export const DEFAULT_LIMITS: Limits = { leds: 32, profiles: 32, states: 64, cycleMs: 10 };

/** How Home Assistant presents an LED or an alert. */
export interface Presentation {
  /** A name for people, in place of the one that topics use. */
  readonly label?: string;
  /** Such as `mdi:water-alert`. */
  readonly icon?: string;
}

export interface LedSpec extends Presentation {
  /** Only an LED on a single pin may have none. */
  readonly name?: string;
  readonly wiring: Wiring;
  /** The level that lights it. */
  readonly level: Level;
  /** Shows until a lasting mode is asked for. */
  readonly initial?: Show;
  /** Shows above all alerts while the broker is unreachable. */
  readonly offline?: Show;
  /** False leaves it alone at night. */
  readonly night?: boolean;
  /** It sounds only for the alerts that name it, and not once they are acknowledged. */
  readonly buzzer?: boolean;
  /** Its place under `leds` in the settings, where one entry can give several LEDs. */
  readonly entry?: number;
}

/** How an alert shows unless it says otherwise. */
export const ALERT_MODE = 'blink_fast';

/** An alert that senders raise by its name alone. */
export interface AlertSpec extends Presentation {
  readonly name: string;
  /** For all of its LEDs, as far as each is able. */
  readonly show: Show;
  /** Each with what differs for it. Default: every LED. */
  readonly leds?: readonly { readonly led: LedRef; readonly show?: Show }[];
  /** In place of `leds`: each source shows on the LED of its own name. */
  readonly perSource?: boolean;
  /** It tells of a state, such as "all is well", and is no alarm. */
  readonly indicator?: boolean;
  /** A source whose cause has ended shows until it is acknowledged or dismissed. */
  readonly latch?: boolean;
}

export interface AgentOptions {
  /** With none, pins are claimed by their first command. */
  readonly leds: readonly LedSpec[];
  /** Profiles that always exist. */
  readonly profiles: readonly (Rhythm & { readonly name: string })[];
  readonly alerts?: readonly AlertSpec[];
  readonly night?: NightSpec;
  readonly limits: Limits;
  readonly offlineAfterMs: number;
}

/** The options ask for something that cannot be. The message starts with the option's path. */
export class OptionError extends Failure {}

export function blaming(path: string, attempt: () => void): void {
  try {
    attempt();
  } catch (error) {
    throw error instanceof Failure ? new OptionError(`${path}: ${error.message}`) : error;
  }
}
