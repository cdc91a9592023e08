import { freePins, PINS_OF_40 } from './board.ts';
import { checkHeaderPin } from './gpio/gpio.ts';
import type { Hardware } from './hardware.ts';
import { simulatedButton } from './input.ts';
import { checkUnshared, lightOf } from './kinds/index.ts';
import { checkClearOfStrips, type StripSpec } from './pixels/spec.ts';

/** A Raspberry Pi that drives nothing, on which every pin can dim and every chip and light is present. */
export function simulator(reason: string, strips: readonly StripSpec[] = []): Hardware {
  return {
    backend: 'simulator',
    board: null,
    reason,
    claimable: freePins(PINS_OF_40),
    inspect(wiring, others) {
      const light = lightOf(wiring);
      for (const pin of light.gpios) checkHeaderPin(PINS_OF_40, pin);
      checkClearOfStrips(light.gpios, strips);
      checkUnshared(light, others);
      return light.guess;
    },
    ...simulatedButton(),
    open: () => ({ write() {}, close() {} }),
  };
}
