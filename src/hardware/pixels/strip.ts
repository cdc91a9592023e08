import { toSteps } from '../channel.ts';
import { Feed } from '../feed.ts';
import type { Gpio } from '../gpio/gpio.ts';
import type { Duties } from '../hardware.ts';
import type { LightDriver } from '../light.ts';
import { blinktTransport } from './blinkt.ts';
import { deviceTransport } from './device.ts';
import type { StripSpec } from './spec.ts';

/** A chain of pixels, which any number of LEDs share. */
export interface Strip {
  lightOn(pixels: readonly number[]): LightDriver;
  flush(): void;
}

export function createStrip(spec: StripSpec, gpio: () => Gpio): Strip {
  const transport = spec.device ? deviceTransport(spec, spec.device) : blinktTransport(spec, gpio);
  const levels = new Uint8Array(3 * spec.count);
  // Thousands of LEDs may ask for an absent device each second.
  const check = failingForTheTurn(transport.check);
  const feed = new Feed(failingForTheTurn(() => transport.open(levels)));

  function store(pixels: readonly number[], duties: Duties): boolean {
    let changed = false;
    for (let channel = 0; channel < 3; channel++) {
      const level = toSteps((duties[channel] ?? 0) * spec.maxDuty, 255);
      for (const pixel of pixels) {
        changed ||= levels[3 * pixel + channel] !== level;
        levels[3 * pixel + channel] = level;
      }
    }
    return changed;
  }

  return {
    lightOn: (pixels) => ({
      check,
      open: (duties, onFault) => feed.hold((next) => store(pixels, next), duties, onFault),
    }),
    flush: () => feed.flush(),
  };
}

/** Once it has failed, it fails alike without another try, until the present turn of the event loop ends. */
function failingForTheTurn<T>(attempt: () => T): () => T {
  let failure: unknown;
  return () => {
    if (failure) throw failure;
    try {
      return attempt();
    } catch (error) {
      failure = error;
      queueMicrotask(() => {
        failure = undefined;
      });
      throw error;
    }
  };
}
