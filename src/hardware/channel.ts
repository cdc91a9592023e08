import type { Duties, Output } from './hardware.ts';

/** One pin or kernel LED, held until closed. */
export interface Channel {
  set(duty: number): void;
  close(): void;
}

/** Opens a channel for each pin and joins them as one LED. On failure none is held. */
export function openChannels(
  pins: readonly number[],
  duties: Duties,
  open: (pin: number, duty: number) => Channel,
): Output {
  const channels: Channel[] = [];
  const close = () => {
    for (const channel of channels) channel.close();
  };
  try {
    for (const [index, pin] of pins.entries()) channels.push(open(pin, duties[index] ?? 0));
  } catch (error) {
    close();
    throw error;
  }
  return {
    write(duties) {
      for (let index = 0; index < channels.length; index++) channels[index]?.set(duties[index] ?? 0);
    },
    close,
  };
}

/** A duty in whole steps. The ends are kept for 0 and 1, so that the faintest light is not rounded to dark. */
export function toSteps(duty: number, steps: number): number {
  if (duty <= 0) return 0;
  if (duty >= 1) return steps;
  return Math.max(1, Math.min(steps - 1, Math.round(duty * steps)));
}

/** The duty of a channel that looks half as bright as a full one, at the renderer's gamma. */
const LOOKS_HALF = 0.5 ** 2.2;

/**
 * The duties of one colour in whole steps, after each is multiplied by `scale`. The brightest channel is rounded
 * and the others keep their proportion to it, as rounding each up would turn every faint colour white. With one
 * step left, the channels that look at least half as bright stay lit: that is the nearest of seven colours.
 */
export function toColorSteps(duties: Duties, steps: number, scale = 1): number[] {
  const brightest = Math.max(duties[0] ?? 0, duties[1] ?? 0, duties[2] ?? 0);
  const top = toSteps(brightest * scale, steps);
  return duties.map((duty) => {
    if (top === 0) return 0;
    const share = duty / brightest;
    return Math.max(share > LOOKS_HALF ? 1 : 0, Math.round(share * top));
  });
}
