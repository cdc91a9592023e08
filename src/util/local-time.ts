const HOUR_MS = 3_600_000;

/** Turns a wall-clock time into the milliseconds since 1970 that a local clock shows then. */
export type LocalClock = (wallMs: number) => number;

/**
 * The clock of a time zone, by default the machine's. It never runs backwards: where the clocks are put back,
 * it waits at the end of the hour that is repeated. So no time of day comes twice.
 */
export function localClock(timeZone?: string): LocalClock {
  const offsetAt = timeZone
    ? offsetIn(timeZone)
    : (ms: number): number => new Date(ms).getTimezoneOffset() * -60_000;
  return (wallMs) => {
    const offset = offsetAt(wallMs);
    const putBack = offsetAt(wallMs - 24 * HOUR_MS) - offset;
    const isRepeated = putBack > 0 && offsetAt(wallMs - putBack) !== offset;
    const local = wallMs + offset;
    return isRepeated ? (Math.floor(local / HOUR_MS) + 1) * HOUR_MS - 1 : local;
  };
}

function offsetIn(timeZone: string): (wallMs: number) => number {
  const { format } = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (wallMs) => {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format(wallMs)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  };
}
