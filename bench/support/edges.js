import { median, p99 } from './stats.js';

/**
 * Sets a blink's edges against an ideal grid. Each pin's grid has the exact period, and the phase that fits
 * its edges best, since no one outside can tell a late start from a late grid.
 * @param {{ms: number, pin: number, value: number}[]} writes
 * @param {number} periodMs Half of it on, half off.
 * @returns {{p99: number, worst: number, drift: number, skipped: number}}
 *   The errors and the drift over the whole time in milliseconds, and the count of edges left out.
 */
export function judgeEdges(writes, periodMs) {
  const pins = [...new Set(writes.map(({ pin }) => pin))].map((pin) =>
    againstGrid(
      writes.filter((write) => write.pin === pin),
      periodMs,
    ),
  );
  const sizes = pins.flatMap(({ errors }) => errors.map(Math.abs));
  const first = median(pins.flatMap(({ errors }) => errors.slice(0, errors.length / 10)));
  const last = median(pins.flatMap(({ errors }) => errors.slice(-errors.length / 10)));
  return {
    p99: p99(sizes),
    worst: sizes.reduce((a, b) => Math.max(a, b)),
    // The middles of the first and the last tenth are nine tenths apart.
    drift: (last - first) / 0.9,
    skipped: pins.reduce((sum, { skipped }) => sum + skipped, 0),
  };
}

/** Follows the grid from edge to edge, so that neither a drift of many periods nor a skipped edge loses count. */
function againstGrid(edges, periodMs) {
  const halfMs = periodMs / 2;
  let [place, offset] = [0, edges[0].ms];
  const offsets = edges.map(({ ms, value }) => {
    const odd = value === edges[0].value ? 0 : 1;
    place = odd + 2 * Math.round((ms - offset - odd * halfMs) / periodMs);
    offset = ms - place * halfMs;
    return offset;
  });
  const phase = median(offsets);
  return { errors: offsets.map((value) => value - phase), skipped: place + 1 - edges.length };
}
