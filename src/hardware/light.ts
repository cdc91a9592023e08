import type { Level } from '../engine/index.ts';
import type { Board } from './board.ts';
import type { Gpio } from './gpio/gpio.ts';
import type { Coverage, Duties, Inspection, OnFault, Output, Wiring } from './hardware.ts';
import type { StripSpec } from './pixels/spec.ts';
import type { Strip } from './pixels/strip.ts';
import type { PinDrivers } from './pwm/pin-drivers.ts';

/**
 * One LED as it is wired, whatever its kind. Each file in kinds/ makes one of these, and `lightOf` picks the file.
 * Making one touches no device.
 */
export interface Light {
  /** Where it is, for people. */
  readonly place: string;
  /** Where it is, for programs. These fields are part of its state. */
  readonly address: Address;
  /** Its GPIO numbers. The lines of a chip that it names are not among them. */
  readonly gpios: readonly number[];
  /** How its GPIO pins are driven, if it has any. */
  readonly gpioDriver?: 'digital' | 'pwm';
  /** What it takes that no other LED may have, in words for people. */
  readonly claims: readonly string[];
  /** What it can do, going by its wiring alone. */
  readonly guess: Inspection;
  /** Whether it can stay lit once the agent has let go of it. */
  readonly staysLit: boolean;
  /** Its place and how it is driven, for `config check`. */
  summary(level: Level): string;
  /** A few words under its title on the live page. An LED with no name has its place as its title. */
  caption(level: Level, isNamed: boolean): string;
  /** Whether it needs the GPIO backend. */
  needsBackend(strips: readonly StripSpec[]): boolean;
  /** Whether a PC drives it. If not, the PC simulates it. */
  isRealOnPc(strips: readonly StripSpec[]): boolean;
  driverOn(machine: Devices): LightDriver;
}

export interface Address {
  readonly pins?: { readonly red: number; readonly green: number; readonly blue: number };
  readonly system?: string;
  readonly chip?: string;
  readonly strip?: string;
  readonly pixels?: readonly number[];
}

/** What the lights of one machine share. */
export interface Devices {
  readonly board: Board | null;
  readonly stateDir: string;
  /** The backend's own pins. Fails while their device cannot be used. */
  pins(): { gpio: Gpio; drivers: PinDrivers };
  /** The strip that has these pixels. */
  strip(name: string, pixels: readonly number[]): Strip;
}

/** Drives one LED on a real machine. Its device need not be there. */
export interface LightDriver {
  /** What the device itself says that it can do, where that may differ from the light's `guess`. */
  abilities?(): Inspection | undefined;
  /** Fails if it cannot be driven now beside `others`. Touches nothing. */
  check(others: readonly Wiring[]): void;
  open(duties: Duties, onFault?: OnFault, coverage?: Coverage): Output;
}
