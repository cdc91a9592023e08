import { join } from 'node:path';
import { list, readText } from './sysfs.ts';

/** What drives a Raspberry Pi's header: the processor itself up to the Pi 4, the RP1 chip from the Pi 5. */
export type Controller = 'bcm' | 'rp1';

export interface Header {
  readonly controller: Controller;
  readonly pins: readonly number[];
}

export interface Board {
  readonly model: string;
  /** Absent on boards other than a Raspberry Pi. */
  readonly header?: Header;
}

export const PINS_OF_40: readonly number[] = Array.from({ length: 28 }, (_, pin) => pin);
const PINS_OF_26 = [2, 3, 4, 7, 8, 9, 10, 11, 14, 15, 17, 18, 22, 23, 24, 25, 27];
const PINS_OF_FIRST_26 = [0, 1, 4, 7, 8, 9, 10, 11, 14, 15, 17, 18, 21, 22, 23, 24, 25];

/** The pins with no second job on a bus (EEPROM, I²C, SPI, UART). */
export function freePins(pins: readonly number[]): number[] {
  return pins.filter((pin) => (pin >= 4 && pin <= 6) || pin === 12 || pin === 13 || pin >= 16);
}

/** The board this runs on, or null on a machine that shows no sign of being one. */
export function detectBoard(root = '/'): Board | null {
  const property = (name: string) => readText(join(root, 'proc/device-tree', name));
  // A container hides the device tree, but neither cpuinfo nor the names of the kernel's devices.
  const model = property('model') ?? readText(join(root, 'proc/cpuinfo'))?.match(/^Model\s*: (.+)/m)?.[1];
  if (model?.startsWith('Raspberry Pi')) {
    // Only processors known to have the old registers count as such, so a future board is never poked at.
    const old = property('compatible')?.match(/bcm(283[5-8]|270[89]|271[01])/);
    const isRp1 = /(Pi|Module) 5/.test(model) || old === null;
    return raspberryPi(isRp1 ? 'rp1' : 'bcm', model);
  }
  if (/^Apple|virt/i.test(model ?? '') || property('chassis-type') === 'laptop') return null;

  const devices = list(join(root, 'sys/bus/platform/devices'));
  const has = (pattern: RegExp) => devices.some((name) => pattern.test(name));
  if (has(/^1f000d0000\.gpio$/)) return raspberryPi('rp1', model);
  if (has(/^(20|3f|fe)200000\.gpio$/)) return raspberryPi('bcm', model);
  // Devices from a device tree are named by address. A laptop's come from ACPI, as in INT34BB:00.
  if (model || has(/^[\da-f]+\.(gpio|pinctrl)/)) return { model: model ?? 'an unknown board' };
  return null;
}

export function raspberryPi(controller: Controller, model = 'Raspberry Pi'): Required<Board> {
  return { model, header: { controller, pins: pinsOf(model) } };
}

function pinsOf(model: string): readonly number[] {
  if (model === 'Raspberry Pi Model B Rev 1') return PINS_OF_FIRST_26;
  return /^Raspberry Pi Model [AB](?! Plus|\+)/.test(model) ? PINS_OF_26 : PINS_OF_40;
}
