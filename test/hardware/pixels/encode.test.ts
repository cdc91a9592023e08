import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pioEncoding, spiEncoding } from '../../../src/hardware/pixels/encode.ts';
import { strip } from '../remote.ts';
import { decodeClocked, decodePulses, toBits } from './decode.ts';

const byte = fc.integer({ min: 0, max: 255 });
const anyPixels = fc.array(fc.tuple(byte, byte, byte), { minLength: 1, maxLength: 40 });
const forAnyPixels = (check) => fc.assert(fc.property(anyPixels, check), { seed: 13, numRuns: 30 });

function encoded(encoding, type, pixels, changes) {
  const { frame, encode, hz, steps } = encoding(strip(type, { count: pixels.length, ...changes }));
  encode(new Uint16Array(3 * pixels.length).fill(0xa5));
  encode(Uint16Array.from(pixels.flat(), (level) => (level * steps) / 255));
  return { frame, hz };
}

describe('pixels on SPI', () => {
  it.each(['ws2812', 'ws2812b-v5'])('reach a %s as green, red and blue', (sheet) => {
    forAnyPixels((pixels) => {
      const { frame, hz } = encoded(spiEncoding, 'ws2812', pixels);
      expect(decodePulses(frame, hz, sheet)).toEqual([pixels.flatMap(([r, g, b]) => [g, r, b])]);
    });
  });

  it('reach an SK6812 with what the colours have in common as white', () => {
    const { frame, hz } = encoded(spiEncoding, 'sk6812', [
      [255, 255, 255],
      [200, 50, 20],
    ]);
    expect(decodePulses(frame, hz, 'sk6812')).toEqual([[0, 0, 0, 255, 30, 180, 0, 20]]);
  });

  it('reach an APA102 as blue, green and red', () => {
    forAnyPixels((pixels) => {
      const { frame } = encoded(spiEncoding, 'apa102', pixels);
      const [levels] = decodeClocked(toBits(frame), pixels.length);
      expect(levels.map(Math.round)).toEqual(pixels.flatMap(([r, g, b]) => [b, g, r]));
    });
  });

  it.each([
    ['ws2812b-v5', 'ws2812'],
    ['sk6812', 'sk6812'],
  ])('suit a %s at the clocks that a Pi can divide down to', (sheet, type) => {
    const { frame, hz } = encoded(spiEncoding, type, [[1, 2, 3]], { order: 'brg' });
    for (const core of [200e6, 250e6, 400e6, 500e6]) {
      expect(decodePulses(frame, core / (2 * Math.ceil(core / hz / 2)), sheet)).toEqual([[3, 1, 2]]);
    }
    expect(frame.length).toBeGreaterThanOrEqual(96);
  });

  it('suit only the older WS2812B in their compact form', () => {
    const { frame, hz } = encoded((spec) => spiEncoding(spec, { compact: true }), 'ws2812', [[255, 0, 0]]);
    expect(decodePulses(frame, hz, 'ws2812b')).toEqual([[0, 255, 0]]);
    expect(() => decodePulses(frame, hz, 'ws2812b-v5')).toThrow('cannot read');
  });
});

describe("pixels on the Pi 5's PIO device", () => {
  it.each([
    ['grb', [255, 0, 0, 0]],
    ['rgb', [0, 255, 0, 0]],
    ['gbr', [0, 0, 255, 0]],
  ])('give red to a %s strip as %j, as the driver sends green first', (order, bytes) => {
    expect([...encoded(pioEncoding, 'ws2812', [[255, 0, 0]], { order }).frame]).toEqual(bytes);
  });

  it("undo the driver's gamma, so that the faintest light still shows", () => {
    const levels = [0, 1, 2, 16, 56, 128, 255];
    const { frame } = encoded(
      pioEncoding,
      'ws2812',
      levels.map((level) => [level, 0, 0]),
    );
    const shown = levels.map((_, pixel) => Math.floor(255 * (frame[4 * pixel] / 255) ** (1 / 0.45)));
    expect(shown).toEqual([0, 1, 2, 16, 56, expect.closeTo(128, -0.5), 255]);
  });
});
