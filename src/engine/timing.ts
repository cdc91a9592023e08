/** Rounds to the nearest whole number of cycles, at least one. */
export function quantize(ms: number, cycleMs: number): number {
  return Math.max(1, Math.round(ms / cycleMs)) * cycleMs;
}

/**
 * An odd list of durations ends lit. An off as long as its last duration follows it, so that
 * repetitions do not run into each other.
 */
function impliedGap(durationsMs: readonly number[]): number {
  return durationsMs.length % 2 === 1 ? (durationsMs.at(-1) ?? 0) : 0;
}

/** The time from the start of one repetition to the start of the next. */
export function periodOf(durationsMs: readonly number[]): number {
  return durationsMs.reduce((sum, ms) => sum + ms, impliedGap(durationsMs));
}

/** The time to play all repetitions. The last needs no gap, unless it ramps down in it. */
export function lengthOf(durationsMs: readonly number[], repetitions: number, smooth: boolean): number {
  if (repetitions === Infinity) return Infinity;
  return periodOf(durationsMs) * repetitions - (smooth ? 0 : impliedGap(durationsMs));
}
