import { type Board, freePins } from './board.ts';
import type { Backend } from './gpio/backend.ts';
import { checkHeaderPin } from './gpio/gpio.ts';
import { type Hardware, Unavailable } from './hardware.ts';
import { checkUnshared, lightOf } from './kinds/index.ts';
import type { Devices } from './light.ts';
import { checkClearOfStrips, type StripSpec, stripOf } from './pixels/spec.ts';
import { createStrip, type Strip } from './pixels/strip.ts';
import { transportOf } from './pixels/transport.ts';
import { type PinDrivers, pinDrivers } from './pwm/pin-drivers.ts';
import { currentRoutes } from './pwm/routes.ts';

export interface MachineOptions {
  readonly board: Board | null;
  readonly strips: readonly StripSpec[];
  readonly stateDir: string;
}

/** A real machine: a backend's pins, with the kernel's chips, LEDs and buses beside them. */
export async function machine(backend: Backend, options: MachineOptions): Promise<Hardware> {
  const strips = new Map<StripSpec, Strip>();
  for (const spec of options.strips)
    strips.set(spec, createStrip(spec, await transportOf(spec, () => backend.gpio())));
  let drivers: PinDrivers | undefined;

  const devices: Devices = {
    board: options.board,
    stateDir: options.stateDir,
    pins() {
      const gpio = backend.gpio();
      drivers ??= pinDrivers(gpio, gpio.header ? currentRoutes(gpio.header.controller) : () => new Map());
      return { gpio, drivers };
    },
    strip: (name, pixels) => strips.get(stripOf(name, pixels, options.strips)) as Strip,
  };

  return {
    board: options.board?.model ?? null,
    get backend() {
      return backend.name;
    },
    get reason() {
      return backend.reason;
    },
    get fault() {
      return backend.fault;
    },
    get claimable() {
      return freePins(backend.header?.pins ?? []);
    },
    inspect(wiring, others) {
      const light = lightOf(wiring);
      // A mistake in the settings is one even while the device is absent.
      const { header } = backend;
      if (header) for (const pin of light.gpios) checkHeaderPin(header.pins, pin);
      if (header) checkClearOfStrips(light.gpios, options.strips);
      checkUnshared(light, others);
      const driver = light.driverOn(devices);
      const abilities = driver.abilities?.() ?? light.guess;
      try {
        driver.check(others);
        return abilities;
      } catch (error) {
        if (error instanceof Unavailable) return { ...abilities, fault: error.message };
        throw error;
      }
    },
    holderOf: (pin) => (backend.fault ? undefined : devices.pins().drivers.holderOf(pin)),
    open: (wiring, ...first) =>
      lightOf(wiring)
        .driverOn(devices)
        .open(...first),
    openInput: (pin, pull) => backend.gpio().openInput(pin, pull),
    examineStrip: (name) => devices.strip(name, []).examine(options.board),
    flush() {
      for (const strip of strips.values()) strip.flush();
    },
  };
}
