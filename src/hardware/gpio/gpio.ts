import type { Header } from '../board.ts';
import type { Channel } from '../channel.ts';
import { type Duties, HardwareError, Unavailable } from '../hardware.ts';
import type { Inputs } from '../input.ts';
import type { Connection } from '../reconnect.ts';

/** What a backend brings: digital pins, and perhaps PWM of its own. */
export interface Gpio extends Inputs {
  /** Present when the pins are those of a Raspberry Pi's header. */
  readonly header?: Header | undefined;
  readonly pwm?: Pwm;
  /** Fails if there is no such pin. */
  check(pin: number): void;
  holderOf?(pin: number): string | undefined;
  open(pins: readonly number[], duties: Duties): Connection;
}

export interface Pwm {
  /** Names the channel behind a pin, or fails if the pin cannot dim. Touches nothing. */
  channelOf(pin: number): string;
  open(pin: number, duty: number): Channel;
}

/** The places on the header whose numbers cannot be taken for BCM numbers. */
const BCM_BY_PHYSICAL: Readonly<Record<number, number>> = {
  28: 1,
  29: 5,
  31: 6,
  32: 12,
  33: 13,
  35: 19,
  36: 16,
  37: 26,
  38: 20,
  40: 21,
};

export function checkHeaderPin(pins: readonly number[], pin: number): void {
  if (pins.includes(pin)) return;
  const choice =
    pins.at(-1) === pins.length - 1 ? `from 0 to ${pins.length - 1}` : `among ${pins.join(', ')}`;
  const meant = pins.find((each) => each === BCM_BY_PHYSICAL[pin]);
  const hint = meant === undefined ? '' : ` (physical pin ${pin} is GPIO ${meant})`;
  throw new HardwareError(`the board has no GPIO ${pin}: use a BCM number ${choice}${hint}`);
}

/** The name under which the kernel shows the agent as a line's holder. */
export const OWN_NAME = 'embled';

export function heldBy(place: string, holder: string): Unavailable {
  return new Unavailable(`${place} is held by ${JSON.stringify(holder)}: stop that, or use another pin`);
}

/** Fails if anything but an agent holds one of these pins. */
export function checkFree(gpio: Pick<Gpio, 'holderOf'>, pins: readonly number[], kind = 'GPIO'): void {
  for (const pin of pins) {
    const holder = gpio.holderOf?.(pin);
    if (holder && holder !== OWN_NAME) throw heldBy(`${kind} ${pin}`, holder);
  }
}
