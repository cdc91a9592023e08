import { Failure } from '../util/failure.ts';
import type { SimulatedButton } from './input.ts';

export const BACKENDS = ['rpio', 'gpiochip', 'simulator'] as const;
export type BackendName = (typeof BACKENDS)[number];

/** How one LED is connected: by one pin, by three (red, green, blue), by pixels, or as an LED that the kernel owns. */
export type Wiring =
  | {
      readonly driver: 'digital' | 'pwm';
      readonly pins: readonly number[];
      /** The chip that has these pins, if it is not the agent's own. */
      readonly chip?: string;
      /** An LED on a strip has pixels and no pins. */
      readonly strip?: { readonly name: string; readonly pixels: readonly number[] };
    }
  | {
      readonly driver: 'system';
      readonly name: string;
      /** Whether a duty of 1 is to light it, even on a board that wires it the other way round. */
      readonly autoLevel?: boolean;
    };

export type PinWiring = Exclude<Wiring, { driver: 'system' }>;
export type SystemWiring = Extract<Wiring, { driver: 'system' }>;

/**
 * The electrical level of each channel of an LED, from 0 (always low) to 1 (always high). Gamma and
 * active-low are already applied, and an output that cannot dim gets only 0 and 1.
 */
export type Duties = readonly number[];

/** What an LED on a strip needs to know beside its duties. Any other output ignores it. */
export interface Coverage {
  /** What to multiply each pixel's duties by, in the order of the LED's pixels. Without it, all are lit alike. */
  readonly weights?: readonly number[];
  /** Whether the LED has nothing to show: it is off and has no alert. The dark between two blinks is not that. */
  readonly idle: boolean;
}

/** The channels of one LED, held until closed. */
export interface Output {
  /** Sets all channels as nearly together as the hardware can. The caller reuses the array. */
  write(duties: Duties, coverage?: Coverage): void;
  /** Lets go. Pins stay at their last level; a system LED gets its kernel trigger back. */
  close(): void;
  /** Whether its writes go out even while it reports a fault, so that a pattern must play on meanwhile. */
  readonly sendsWhileFaulty?: boolean;
}

export type OnFault = (message: string) => void;

/** What an LED can do. */
export interface Inspection {
  readonly dimmable: boolean;
  /** Whether it has red, green and blue channels. Default: whether it has three pins. */
  readonly rgb?: boolean;
  /** Whether the board lights it with a low level, which the hardware allows for by itself. */
  readonly inverted?: boolean;
  /** Why its device cannot be used yet. What it can do is then a guess, and is asked again once it opens. */
  readonly fault?: string;
}

/** What `embled doctor` says of a device. */
export interface Remark {
  /** A note is advice, or a limit that nothing in the settings runs into. */
  readonly verdict: 'ok' | 'note' | 'fault';
  readonly text: string;
}

/** Everything the agent knows of the machine. The calls that it makes are synchronous, and fail with a HardwareError. */
export interface Hardware extends Partial<SimulatedButton> {
  /** `sysfs` when no GPIO backend works and no LED in the settings needs one. */
  readonly backend: BackendName | 'sysfs';
  /** The board's model, or null on a machine that is no board. */
  readonly board: string | null;
  /** Why this backend was chosen, as a phrase for people. */
  readonly reason: string;
  /** Why no pin can be driven yet, while their device is absent or not permitted. */
  readonly fault?: string | undefined;
  /** The pins that a command may claim when the settings list no LEDs. */
  readonly claimable: readonly number[];
  /** Touches nothing. Fails if the board lacks the pin or the PWM, or if one of `others` has the channel. */
  inspect(wiring: Wiring, others: readonly Wiring[]): Inspection;
  /** Who holds a pin, where the backend can tell. Touches nothing. */
  holderOf?(pin: number): string | undefined;
  /**
   * Takes the channels, which show `duties` from the first instant. On failure none is held. `onFault` hears
   * of a failure between writes, such as an unplugged device; the agent then writes each second until that works.
   */
  open(wiring: Wiring, duties: Duties, onFault?: OnFault, coverage?: Coverage): Output;
  /** Ends a frame. A device that carries many LEDs is written here, once. It fails only through `onFault`. */
  flush?(): void;
  /** What `inspect` cannot tell of a strip: it may take time to find out, or be no reason to stop driving it. */
  examineStrip?(name: string): Promise<Remark[]>;
}

export class HardwareError extends Failure {}

/** The settings may well be right: a device is absent, busy or not permitted, which can change at any time. */
export class Unavailable extends HardwareError {}
