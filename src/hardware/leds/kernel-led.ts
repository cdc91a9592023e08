import fs from 'node:fs';
import { join } from 'node:path';
import { toSteps } from '../channel.ts';
import { type Duties, Unavailable } from '../hardware.ts';
import type { Connection } from '../reconnect.ts';
import { list, readText, realPath } from '../sysfs.ts';
import { type Found, hasRgb, ledError, levelOf, stepsOf } from './class.ts';
import { takeTrigger } from './trigger.ts';

// Raspberry Pi kernels renamed led0 and led1 to ACT and PWR.
const OTHER_NAMES = new Map([
  ['act', 'led0'],
  ['led0', 'act'],
  ['pwr', 'led1'],
  ['led1', 'pwr'],
]);

/** These cannot be unplugged, so the agent need not wake to look. */
const ON_THE_BOARD = /^\/sys\/devices\/platform\/[^/]+\/leds\//;

/** One LED of the kernel's LED class, plain or multicolour. */
export function findKernelLed(wanted: string, classFolder: string): Found {
  const names = list(classFolder);
  const named = (lower?: string) => names.find((name) => name.toLowerCase() === lower);
  const name = named(wanted.toLowerCase()) ?? named(OTHER_NAMES.get(wanted.toLowerCase()));
  if (!name) {
    const fix = names.length > 0 ? `use one of ${names.join(', ')}` : `${classFolder} is empty, so use a pin`;
    throw new Unavailable(`the kernel has no LED named ${JSON.stringify(wanted)}: ${fix}`);
  }

  const folder = join(classFolder, name);
  // Older kernels claim 255 steps for an LED on a plain GPIO line.
  const onPlainLine = /^DRIVER=leds-gpio$/m.test(readText(join(folder, 'device/uevent')) ?? '');
  const dimmable = stepsOf(folder) > 1 && !onPlainLine;
  return { name, folders: [folder], dimmable, ...(hasRgb(colorsOf(folder) ?? []) && { rgb: true }) };
}

/** The parts of a multicolour LED, in an order that is its own. */
function colorsOf(folder: string): string[] | undefined {
  return readText(join(folder, 'multi_index'))?.trim().split(' ');
}

/** A multicolour LED stays at full brightness, and gets its colours in one write so that they change together. */
export function openKernelLed(
  folder: string,
  first: Duties,
  stateDir: string,
  inverted: boolean,
): Connection {
  const steps = stepsOf(folder);
  const colors = colorsOf(folder);
  const file = join(folder, colors ? 'multi_intensity' : 'brightness');
  const tint = colors && readText(file);
  const rgb = colors && hasRgb(colors);
  const plainLevel = (duty: number): number => toSteps(inverted ? 1 - duty : duty, steps);
  const partOf = (color: string, duties: Duties) =>
    rgb ? levelOf(color, duties, steps) : plainLevel(Math.max(...duties));

  let fd: number | undefined;
  let giveBack: (() => void) | undefined;
  function write(duties: Duties): void {
    const text = colors ? colors.map((color) => partOf(color, duties)).join(' ') : partOf('', duties);
    fd ??= fs.openSync(file, fs.constants.O_WRONLY);
    fs.writeSync(fd, `${text}\n`, 0);
  }

  function close(): void {
    try {
      // A trigger sets only the brightness, and would blink in the black that was written last.
      if (giveBack && tint)
        fs.writeFileSync(file, /[1-9]/.test(tint) ? tint : tint.replaceAll('0', `${steps}`));
    } catch {
      // The LED is gone.
    }
    if (fd !== undefined) fs.closeSync(fd);
    giveBack?.();
  }

  try {
    giveBack = takeTrigger(folder, stateDir);
    write(first);
    if (colors) fs.writeFileSync(join(folder, 'brightness'), `${steps}\n`);
  } catch (error) {
    close();
    throw ledError(folder, error);
  }
  return {
    path: ON_THE_BOARD.test(realPath(folder) ?? '') ? undefined : folder,
    write(duties) {
      try {
        write(duties);
      } catch (error) {
        throw ledError(folder, error);
      }
    },
    close,
  };
}
