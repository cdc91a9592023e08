import type { PinWiring, Wiring } from '../hardware.ts';
import type { Devices, Light, LightDriver } from '../light.ts';
import { reconnecting } from '../reconnect.ts';

/** An LED on one or three of the backend's own pins. */
export function pinLight(wiring: PinWiring): Light {
  return {
    ...onPins(wiring, 'GPIO'),
    gpios: wiring.pins,
    gpioDriver: wiring.driver,
    needsBackend: () => true,
    isRealOnPc: () => false,
    driverOn: (machine) => pinDriver(wiring, machine),
  };
}

/** What holds for numbered pins on any chip. `word` stands before a pin's number, as in "GPIO 17". */
export function onPins(
  { driver, pins, chip }: PinWiring,
  word: string,
): Omit<Light, 'gpios' | 'needsBackend' | 'isRealOnPc' | 'driverOn'> {
  const place = `${word} ${pins.join(', ')}`;
  const [red, green, blue] = pins as [number, number, number];
  return {
    place,
    address: { pins: pins.length === 3 ? { red, green, blue } : undefined, chip },
    claims: pins.map((pin) => `${word} ${pin}`),
    guess: { dimmable: driver === 'pwm' },
    staysLit: true,
    summary: (level) => `${place}, ${driver}, active ${level}`,
    caption(level, isNamed) {
      const facts = [isNamed && place, driver === 'pwm' && 'PWM', level === 'low' && 'active-low'];
      return facts.filter(Boolean).join(' · ') || 'digital';
    },
  };
}

function pinDriver({ driver, pins }: PinWiring, machine: Devices): LightDriver {
  function checked() {
    const { gpio, drivers } = machine.pins();
    for (const pin of pins) gpio.check(pin);
    return drivers;
  }
  return {
    check(others) {
      if (driver === 'digital') checked().checkDigital(pins);
      else checked().checkPwm(pins, others.flatMap(dimmedGpios));
    },
    open: (first, onFault) =>
      reconnecting(
        (duties) => checked()[driver === 'pwm' ? 'openPwm' : 'openDigital'](pins, duties),
        first,
        onFault,
      ),
  };
}

function dimmedGpios(wiring: Wiring): readonly number[] {
  return wiring.driver === 'pwm' && !wiring.chip ? wiring.pins : [];
}
