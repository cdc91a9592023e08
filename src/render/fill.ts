/** This file imports nothing, as the live page runs it too. */

/** A third of three pixels is one pixel, though 100 / 3 × 3 / 100 is a little more than 1. */
const ROUNDING = 1e-9;

/**
 * How bright each of an LED's pixels looks at a fill of 0 to 100, from 0 to 1 and in the order of its `pixels`.
 * The pixel in which the fill ends is dimmed in proportion. With no fill, all are lit.
 */
export function pixelShares(fill: number | undefined, count: number): number[] {
  const lit = ((fill ?? 100) * count) / 100;
  return Array.from({ length: count }, (_, index) => {
    const share = Math.min(1, lit - index);
    return share > (index === 0 ? 0 : ROUNDING) ? share : 0;
  });
}
