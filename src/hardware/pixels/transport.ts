import type { Board } from '../board.ts';
import type { Feed } from '../feed.ts';
import type { Gpio } from '../gpio/gpio.ts';
import type { Remark } from '../hardware.ts';
import { isPio, type StripSpec } from './spec.ts';

/** How one strip is reached. Each way has its own file or folder here. */
export interface Transport {
  /** The level of a channel that is fully on. */
  readonly steps: number;
  /** Fails if it cannot be used now. Touches nothing. */
  check?(): void;
  /** What `embled doctor` should say beyond that. */
  examine?(board: Board | null): Promise<Remark[]>;
  /** Returns what keeps the strip showing `levels`, which has red, green and blue for each pixel. */
  feed(levels: Uint16Array): Pick<Feed, 'hold' | 'flush'>;
}

/** Loads only the code that this strip needs. `gpio` gives the backend's pins, and fails while they cannot be used. */
export async function transportOf(spec: StripSpec, gpio: () => Gpio): Promise<Transport> {
  const { host, device } = spec;
  if (host) return (await import('./wled/wled.ts')).wledTransport(spec, host);
  if (!device) return (await import('./blinkt.ts')).blinktTransport(spec, gpio);
  if (isPio(spec)) return (await import('./pio.ts')).pioTransport(spec, device);
  return (await import('./spi.ts')).spiTransport(spec, device);
}
