/** The kernel's LED class. */
import fs from 'node:fs';
import { join } from 'node:path';
import { toColorSteps } from '../channel.ts';
import type { Duties, HardwareError, Inspection } from '../hardware.ts';
import { errnoOf, fileError, obstacle, readText } from '../sysfs.ts';

export const LED_CLASS = '/sys/class/leds';
const PERMIT = 'run as root, or add the udev rules under "Permissions" in docs/hardware.md';

/** What a name stands for now: one LED of the class, or the several that make up a USB light. */
export interface Found extends Inspection {
  readonly name: string;
  readonly folders: readonly string[];
}

export function stepsOf(folder: string): number {
  return Number(readText(join(folder, 'max_brightness')) ?? 1);
}

export function checkWritable(folder: string): void {
  const paths = ['brightness', 'trigger', 'multi_intensity'].map((file) => join(folder, file));
  for (const path of paths.filter(fs.existsSync)) {
    const code = obstacle(path, fs.constants.O_WRONLY);
    if (code) throw fileError(path, code, PERMIT);
  }
}

export function ledError(folder: string, error: unknown): HardwareError {
  return fileError(folder, errnoOf(error), PERMIT);
}

const CHANNELS = ['red', 'green', 'blue'];

export function hasRgb(colors: readonly string[]): boolean {
  return CHANNELS.every((color) => colors.includes(color));
}

/** The level of one colour in whole steps. An LED that was absent at first may get one duty for three colours. */
export function levelOf(color: string, duties: Duties, steps: number): number {
  const channel = duties.length === 1 && CHANNELS.includes(color) ? 0 : CHANNELS.indexOf(color);
  return toColorSteps(duties, steps)[channel] ?? 0;
}
