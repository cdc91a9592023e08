import { Failure } from '../util/failure.ts';

export const BACKENDS = ['rpio', 'gpiochip', 'simulator'] as const;
export type BackendName = (typeof BACKENDS)[number];

/** How one LED is connected: by one pin, by three (red, green, blue), or as an LED that the kernel owns. */
export type Wiring =
  | { readonly driver: 'digital' | 'pwm'; readonly pins: readonly number[] }
  | { readonly driver: 'system'; readonly name: string };

export function pinsOf(wiring: Wiring): readonly number[] {
  return wiring.driver === 'system' ? [] : wiring.pins;
}

/** Where an LED is, for people. */
export function placeOf(wiring: Wiring): string {
  return wiring.driver === 'system' ? wiring.name : `GPIO ${wiring.pins.join(', ')}`;
}

/**
 * The electrical level of each channel of an LED, from 0 (always low) to 1 (always high). Gamma and
 * active-low are already applied, and an output that cannot dim gets only 0 and 1.
 */
export type Duties = readonly number[];

/** The channels of one LED, held until closed. */
export interface Output {
  /** Sets all channels as nearly together as the hardware can. The caller reuses the array. */
  write(duties: Duties): void;
  /** Lets go. Pins stay at their last level; a system LED gets its kernel trigger back. */
  close(): void;
}

/** Everything the agent knows of the machine. All calls are synchronous, and fail with a HardwareError. */
export interface Hardware {
  /** `sysfs` when no GPIO backend works and no LED in the settings needs one. */
  readonly backend: BackendName | 'sysfs';
  /** The board's model, or null on a machine that is no board. */
  readonly board: string | null;
  /** Why this backend was chosen, as a phrase for people. */
  readonly reason: string;
  /** The pins that a command may claim when the settings list no LEDs. */
  readonly claimable: readonly number[];
  /** Touches nothing. Fails if the board lacks the pin or the PWM, or if one of `others` has the channel. */
  inspect(wiring: Wiring, others: readonly Wiring[]): { readonly dimmable: boolean };
  /** Who holds a pin, where the backend can tell. Touches nothing. */
  holderOf?(pin: number): string | undefined;
  /** Takes the channels, which show `duties` from the first instant. On failure none is held. */
  open(wiring: Wiring, duties: Duties): Output;
}

export class HardwareError extends Failure {}
