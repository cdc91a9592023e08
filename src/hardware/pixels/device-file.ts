import fs from 'node:fs';
import type { HardwareError } from '../hardware.ts';
import { errnoOf, obstacle } from '../sysfs.ts';

export const WITH_UDEV_RULES = 'with the udev rules under "Permissions" in docs/hardware.md';

/** The file of a strip's driver. `explain` puts the name of a system error into words for people. */
export function deviceFile(path: string, explain: (code: string) => HardwareError) {
  function fail(error: unknown): never {
    throw explain(errnoOf(error));
  }
  return {
    fail,
    check(): void {
      const code = obstacle(path, fs.constants.O_WRONLY);
      if (code) throw explain(code);
    },
    open(): number {
      try {
        return fs.openSync(path, fs.constants.O_WRONLY);
      } catch (error) {
        return fail(error);
      }
    },
    writeNow(fd: number, frame: Buffer, position: number | null): void {
      try {
        fs.writeSync(fd, frame, 0, frame.length, position);
      } catch (error) {
        fail(error);
      }
    },
  };
}
