import { basename, join } from 'node:path';
import type { Board } from '../board.ts';
import { children, readCells, readText } from '../sysfs.ts';

const ACTIVE_LOW = 1;

/**
 * Whether writing 1 turns this LED off. The ACT LED of a Pi 5 or a Compute Module 5 lights when its line is
 * high, but the device tree calls it active-low, unless config.txt has act_led_activelow=off
 * (raspberrypi/linux, issue 6783). The Pi 500's bcm2712-rpi-500.dts includes the Pi 5's, and leaves this LED as it is.
 */
export function isInverted(folder: string, board: Board | null): boolean {
  if (basename(folder) !== 'ACT' || board?.header?.controller !== 'rp1') return false;
  const node = children(join(folder, 'device/of_node')).find((led) => readText(join(led, 'label')) === 'ACT');
  // A container hides the device tree.
  const [, , flags = ACTIVE_LOW] = node ? readCells(join(node, 'gpios')) : [];
  return (flags & ACTIVE_LOW) !== 0;
}
