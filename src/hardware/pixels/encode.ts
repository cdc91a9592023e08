/** What goes on the wire. `levels` has red, green and blue for each pixel, from 0 to the encoding's `steps`. */
import type { StripSpec } from './spec.ts';

export interface Encoding {
  readonly steps: number;
  readonly frame: Buffer;
  /** Rewrites `frame`. */
  encode(levels: Uint16Array): void;
}

export interface SpiEncoding extends Encoding {
  readonly hz: number;
}

/**
 * These pixels read a bit from the width of a pulse, at 800 kHz, so each bit takes several of the SPI clock's.
 * With four, a zero is high for 313 ns and low for 938, and a one is high and low for 625 ns each. That is inside
 * the data sheets of the SK6812, the WS2812 and the WS2812B-V5, which allows a zero at most 380 ns of high and asks
 * at least 580 ns of low.
 */
const PULSES = { width: 4, zero: 0b1000, one: 0b1100 };
/** Pulses of 417 and 833 ns, as the first data sheet of the WS2812B has them. */
const COMPACT_PULSES = { width: 3, zero: 0b100, one: 0b110 };
const BITS_PER_SECOND = 800_000;
/** 300 µs of low, counted in a pixel's bytes. That ends a frame. */
const RESET_BYTES = 30;

/** With `compact`, a WS2812's frame is a quarter shorter. No other type has such a form. */
export function spiEncoding(spec: StripSpec, { compact = false } = {}): SpiEncoding {
  if (spec.type === 'ws2812') return pulses(spec, compact ? COMPACT_PULSES : PULSES);
  return spec.type === 'sk6812' ? pulses(spec, PULSES) : apa102(spec);
}

/**
 * A reset goes first too, as some boards leave the line high between frames. With the two, every frame has the
 * 96 bytes from which a Raspberry Pi uses DMA (spi-bcm2835.c); without DMA it leaves gaps between bytes.
 */
function pulses({ count, order }: StripSpec, { width, zero, one }: typeof PULSES): SpiEncoding {
  const table = Buffer.alloc(256 * width);
  for (let value = 0; value < 256; value++) {
    let bits = 0;
    for (let bit = 7; bit >= 0; bit--) bits = bits * 2 ** width + ((value >> bit) & 1 ? one : zero);
    table.writeUIntBE(bits, value * width, width);
  }
  const values = new Uint8Array(count * order.length);
  const frame = Buffer.alloc((values.length + 2 * RESET_BYTES) * width);
  return {
    steps: 255,
    hz: BITS_PER_SECOND * width,
    frame,
    encode(levels) {
      arrange(levels, order, values, 0, order.length);
      let at = RESET_BYTES * width;
      for (const value of values) {
        for (let byte = 0; byte < width; byte++) frame[at++] = table[value * width + byte] as number;
      }
    },
  };
}

const FULL_CURRENT = 31;
/** An APA102 makes a lower current by a slow PWM that can flicker, so it is kept for the levels that need it. */
const MOST_LOW_CURRENT = 4;

/**
 * 32 zeros, then for each pixel three ones, five bits of current and its colours. Each pixel delays the data by
 * half a clock, so more clocks follow, after the 32 that make an SK9822, a common copy, show the frame.
 * A faint pixel gets a low current, which leaves its colours enough steps for a hue.
 */
function apa102({ count, order }: StripSpec): SpiEncoding {
  const frame = Buffer.alloc(4 + 4 * count + 4 + Math.ceil(count / 16));
  const values = new Uint16Array(3 * count);
  return {
    steps: 255 * FULL_CURRENT,
    hz: 2_000_000,
    frame,
    encode(levels) {
      for (let pixel = 0; pixel < count; pixel++) {
        const color = levels.subarray(3 * pixel, 3 * pixel + 3);
        const needed = Math.ceil(Math.max(...color) / 255);
        const current = needed > 0 && needed <= MOST_LOW_CURRENT ? needed : FULL_CURRENT;
        frame[4 + 4 * pixel] = 0b1110_0000 | current;
        for (const [channel, level] of color.entries())
          values[3 * pixel + channel] = Math.round(level / current);
      }
      arrange(values, order, frame, 5, 4);
    },
  };
}

const PIO_GAMMA = 0.45;

/** The Pi 5's driver takes four bytes a pixel, swaps the first two, and applies a gamma that is undone here. */
export function pioEncoding({ count, order }: StripSpec): Encoding {
  const slots = `${order[1]}${order[0]}${order.slice(2)}`;
  const table = Uint8Array.from({ length: 256 }, (_, value) => Math.ceil(255 * (value / 255) ** PIO_GAMMA));
  const frame = Buffer.alloc(4 * count);
  return {
    steps: 255,
    frame,
    encode(levels) {
      arrange(levels, slots, frame, 0, 4);
      for (let at = 0; at < frame.length; at++) frame[at] = table[frame[at] as number] as number;
    },
  };
}

/** Puts each pixel's colours in this order. A white LED takes over what red, green and blue have in common. */
function arrange(levels: Uint16Array, order: string, into: Uint8Array, start: number, stride: number): void {
  const [r, g, b, w] = [order.indexOf('r'), order.indexOf('g'), order.indexOf('b'), order.indexOf('w')];
  for (let from = 0, at = start; from < levels.length; from += 3, at += stride) {
    const red = levels[from] as number;
    const green = levels[from + 1] as number;
    const blue = levels[from + 2] as number;
    const white = w < 0 ? 0 : Math.min(red, green, blue);
    into[at + r] = red - white;
    into[at + g] = green - white;
    into[at + b] = blue - white;
    if (w >= 0) into[at + w] = white;
  }
}
