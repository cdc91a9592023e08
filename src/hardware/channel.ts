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
