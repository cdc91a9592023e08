import { type Duties, Unavailable } from './hardware.ts';
import type { Connection } from './reconnect.ts';

/** A GPIO or PWM chip that an LED names, as it is plugged in now. */
export interface PinChip {
  readonly path: string;
  check(pins: readonly number[]): void;
  open(pins: readonly number[], duties: Duties): Connection;
}

/** A GPIO or PWM chip, by all that people may call it. */
export interface ChipNames {
  /** Such as `gpiochip2`. Numbers change between kernels, and with the order in which drivers load. */
  readonly name: string;
  /** Such as `mcp23017`. Two of a kind share it. */
  readonly label: string;
  /** Its place on its bus, such as `1-0021` for address 0x21 on I²C bus 1. */
  readonly device: string;
}

/** The one chip that `wanted` means: a name, a label, or a label with a place, as in `mcp23017@0x21`. */
export function pickChip<T extends ChipNames>(wanted: string, chips: readonly T[], kind: string): T {
  const found = chips.filter((chip) => namesOf(chip).includes(wanted.toLowerCase()));
  if (found.length === 1) return found[0] as T;
  const problem = `${found.length > 0 ? `${found.length} ${kind} chips are` : `no ${kind} chip is`} labelled`;
  const fix = chips.length > 0 ? chooseAmong(found.length > 0 ? found : chips) : 'load its overlay or driver';
  throw new Unavailable(`${problem} ${JSON.stringify(wanted)}: ${fix}`);
}

export function chooseAmong(chips: readonly ChipNames[]): string {
  return `set chip to one of ${chips.map((chip) => `${nameAmong(chip, chips)} (${chip.name})`).join(', ')}`;
}

/** The most lasting name that tells a chip from the others. */
export function nameAmong(chip: ChipNames, chips: readonly ChipNames[]): string {
  const isUnique = (name: string) => chips.every((other) => other === chip || !namesOf(other).includes(name));
  const name = namesOf(chip).find(isUnique) ?? chip.name;
  return name.replace(chip.label.toLowerCase(), chip.label);
}

function namesOf({ name, label, device }: ChipNames): string[] {
  const address = /^\d+-00([\da-f]{2})$/.exec(device)?.[1];
  const places = address ? [`0x${address}`, device, address] : [device];
  return [label, ...places.map((place) => `${label}@${place}`), name].map((each) => each.toLowerCase());
}
