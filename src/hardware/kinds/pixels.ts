import { existsSync } from 'node:fs';
import type { Light } from '../light.ts';
import { stripOf } from '../pixels/spec.ts';

/** An LED that is one or more pixels of a strip. */
export function pixelLight(strip: string, pixels: readonly number[]): Light {
  const place = `${strip} pixel${pixels.length > 1 ? 's' : ''} ${asRanges(pixels)}`;
  return {
    place,
    address: { strip, pixels },
    gpios: [],
    // The settings share out the pixels, once the strip's length is known.
    claims: [],
    guess: { dimmable: true, rgb: true },
    staysLit: true,
    summary: () => place,
    caption: () => place,
    needsBackend(strips) {
      const { device, host } = stripOf(strip, pixels, strips);
      return !device && !host;
    },
    isRealOnPc(strips) {
      const { device = '', host } = stripOf(strip, pixels, strips);
      return host !== undefined || existsSync(device);
    },
    driverOn: (machine) => machine.strip(strip, pixels).lightOn(pixels),
  };
}

/** Such as `0-3, 5, 9-7`. */
function asRanges(numbers: readonly number[]): string {
  const ranges: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const range = ranges.at(-1);
    if (range && Math.abs(number - range.last) === 1) range.last = number;
    else ranges.push({ first: number, last: number });
  }
  return ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(', ');
}
