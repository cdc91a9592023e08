import type { Board } from '../board.ts';
import { toColorSteps } from '../channel.ts';
import { failingForTheTurn } from '../feed.ts';
import type { Coverage, Duties, Remark } from '../hardware.ts';
import type { LightDriver } from '../light.ts';
import type { StripSpec } from './spec.ts';
import type { Transport } from './transport.ts';

/** A chain of pixels, which any number of LEDs share. */
export interface Strip {
  lightOn(pixels: readonly number[]): LightDriver;
  flush(): void;
  examine(board: Board | null): Promise<Remark[]>;
}

export function createStrip({ count, maxDuty }: StripSpec, transport: Transport): Strip {
  const levels = new Uint16Array(3 * count);
  const feed = transport.feed(levels);
  const check = failingForTheTurn(() => transport.check?.());

  /** Returns whether any level changed. */
  function store(pixels: readonly number[], duties: Duties, coverage?: Coverage): boolean {
    const whole = toColorSteps(duties, transport.steps, maxDuty);
    let changed = false;
    for (let index = 0; index < pixels.length; index++) {
      const pixel = pixels[index] as number;
      const weight = coverage?.weights?.[index] ?? 1;
      const color = weight === 1 ? whole : toColorSteps(duties, transport.steps, maxDuty * weight);
      for (let channel = 0; channel < 3; channel++) {
        const level = color[channel] ?? 0;
        changed ||= levels[3 * pixel + channel] !== level;
        levels[3 * pixel + channel] = level;
      }
    }
    return changed;
  }

  return {
    lightOn: (pixels) => ({
      check,
      open: (...first) => feed.hold((duties, coverage) => store(pixels, duties, coverage), ...first),
    }),
    flush: () => feed.flush(),
    examine: async (board) => transport.examine?.(board) ?? [],
  };
}
