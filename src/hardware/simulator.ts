import { type Hardware, HardwareError } from './hardware.ts';

const LAST_GPIO = 27;

/** A Raspberry Pi header that drives nothing, and on which every pin can dim. */
export function simulator(reason: string): Hardware {
  return {
    backend: 'simulator',
    board: null,
    reason,
    claimable: [4, 5, 6, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
    inspect(wiring) {
      const missing = wiring.driver === 'system' ? undefined : wiring.pins.find((pin) => pin > LAST_GPIO);
      if (missing !== undefined) {
        throw new HardwareError(`the board has no GPIO ${missing}: use a BCM number from 0 to ${LAST_GPIO}`);
      }
      return { dimmable: wiring.driver === 'pwm' };
    },
    open: () => ({ write() {}, close() {} }),
  };
}
