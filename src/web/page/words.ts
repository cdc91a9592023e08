import type { LedView } from './wire.ts';

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

/** In its largest unit and the next: `1 min 30 s`. */
export function timeSpan(ms: number): string {
  const counts = UNITS.map(([unit, size], index) => ({
    unit,
    count: Math.floor((ms % (UNITS[index - 1]?.[1] ?? Infinity)) / size),
  }));
  const largest = counts.findIndex(({ count }) => count > 0);
  const parts = counts.slice(largest, largest + 2).filter(({ count }) => count > 0);
  return parts.map(({ unit, count }) => `${count} ${unit}`).join(' ') || '0 s';
}

export function timeLeft(ms: number): string {
  return timeSpan(1000 * Math.max(0, Math.ceil(ms / 1000)));
}

export function age(ms: number): string {
  return ms < 1000 ? 'just now' : `${timeSpan(ms)} ago`;
}

/** Of a brightness from 0 to 255. Only darkness is 0%. */
export function percent(brightness: number): string {
  return `${brightness && Math.max(1, Math.round(brightness / 2.55))}%`;
}

export function faultOf({ fault }: LedView): string {
  return fault === null ? '' : `Cannot write: ${fault}`;
}

export function showingOf(led: LedView): string {
  const mode = faultOf(led) || (led.showing?.pattern.name ?? 'unknown');
  return led.alerts[0]?.acknowledged && led.showing ? 'acknowledged' : mode;
}

/** How much of its light an LED gives, if not all. */
export function levelOf({ showing, dimmable }: LedView): string {
  if (!showing || showing.pattern.name === 'off') return '';
  const { brightness, reduced, fill } = showing;
  const filled = fill === undefined ? '' : `${Math.round(fill)}% full`;
  const night = brightness ? `night ${percent(brightness)}` : 'night';
  const dimmed = dimmable && brightness < 255 ? percent(brightness) : '';
  return [filled, reduced ? night : dimmed].filter(Boolean).join(' · ');
}

/** What the alert of `ttl_ms` or `restore` is called. */
export const UNNAMED = 'temporary';
