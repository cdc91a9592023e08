import { HardwareError } from '../hardware.ts';

export const STRIP_TYPES = ['ws2812', 'sk6812', 'apa102', 'blinkt', 'wled'] as const;
export type StripType = (typeof STRIP_TYPES)[number];

/** A chain of pixels on one data line. */
export interface StripSpec {
  readonly name: string;
  readonly type: StripType;
  readonly count: number;
  /** A spidev or PIO device. A Blinkt! has neither this nor a host: it is on two pins of the header. */
  readonly device?: string;
  /** The name or IPv4 address of a WLED controller, perhaps with a port. */
  readonly host?: string;
  /** The colours as each pixel takes them, such as `grb` or `grbw`. */
  readonly order: string;
  /** The duty of a channel that is fully on. */
  readonly maxDuty: number;
}

export const BLINKT = { count: 8, pins: [23, 24] } as const;

export function isPio({ device }: Pick<StripSpec, 'device'>): boolean {
  return /^\/dev\/leds\d+$/.test(device ?? '');
}

/** The pins of a Raspberry Pi's header that a strip needs. Those of other buses depend on their overlays. */
function pinsOfStrip({ type, device }: StripSpec): readonly number[] {
  if (type === 'blinkt') return BLINKT.pins;
  if (!device?.startsWith('/dev/spidev0.')) return [];
  return type === 'apa102' ? [10, 11] : [10];
}

export function checkClearOfStrips(gpios: readonly number[], strips: readonly StripSpec[]): void {
  for (const pin of gpios) {
    const strip = strips.find((each) => pinsOfStrip(each).includes(pin));
    if (strip) throw new HardwareError(`GPIO ${pin} carries the strip "${strip.name}": use another pin`);
  }
}

/** The strip that has these pixels. */
export function stripOf(name: string, pixels: readonly number[], strips: readonly StripSpec[]): StripSpec {
  const strip = strips.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (!strip) {
    const fix = strips.length > 0 ? `use ${strips.map((each) => each.name).join(' or ')}` : 'list it there';
    throw new HardwareError(`strips has no ${JSON.stringify(name)}: ${fix}`);
  }
  const beyond = pixels.find((pixel) => pixel >= strip.count);
  if (beyond === undefined) return strip;
  throw new HardwareError(
    `the strip "${strip.name}" has no pixel ${beyond}: use a number from 0 to ${strip.count - 1}`,
  );
}
