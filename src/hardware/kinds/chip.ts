import type { PinChip } from '../chips.ts';
import { findChip } from '../gpio/find-chip.ts';
import { checkFree } from '../gpio/gpio.ts';
import { chipGpio } from '../gpio/gpiochip.ts';
import { HardwareError, type PinWiring, type Wiring } from '../hardware.ts';
import type { Light } from '../light.ts';
import { pwmChip } from '../pwm/chip.ts';
import { reconnecting } from '../reconnect.ts';
import { onPins } from './pins.ts';

/** An LED on an expander, or on any other GPIO or PWM chip that it names. */
export function chipLight(wiring: PinWiring, chip: string): Light {
  const { driver, pins } = wiring;
  const word = `${chip} ${driver === 'pwm' ? 'channel' : 'line'}`;

  /** A chip has several names, so two LEDs can share a pin though their claims differ. */
  function check(others: readonly Wiring[]): void {
    const found = chipOf(wiring);
    found.check(pins);
    for (const other of others) {
      if (other.driver === 'system' || !other.chip) continue;
      const shared = pins.find((pin) => other.pins.includes(pin));
      if (shared !== undefined && pathOf(other) === found.path)
        throw new HardwareError(`${word} ${shared} is used twice: give each LED its own`);
    }
  }

  return {
    ...onPins(wiring, word),
    gpios: [],
    needsBackend: () => false,
    isRealOnPc: () => pathOf(wiring) !== undefined,
    driverOn: () => ({
      check,
      open: (first, onFault) => reconnecting((duties) => chipOf(wiring).open(pins, duties), first, onFault),
    }),
  };
}

function pathOf(wiring: PinWiring): string | undefined {
  try {
    return chipOf(wiring).path;
  } catch {
    return undefined;
  }
}

function chipOf({ driver, chip: wanted = '' }: PinWiring): PinChip {
  if (driver === 'pwm') return pwmChip(wanted);
  const chip = findChip(wanted);
  const gpio = chipGpio(() => chip, null);
  return {
    path: chip.path,
    check(pins) {
      for (const pin of pins) gpio.check(pin);
      checkFree(gpio, pins, `${wanted} line`);
    },
    open: gpio.open,
  };
}
