import { Profile } from '../../engine/profile.ts';
import { periodOf } from '../../engine/timing.ts';
import type { PatternView } from './wire.ts';

/** Drawings are at least this long, so that a fast blink looks faster than a slow one. */
const SHORTEST_SPAN_MS = 2000;
const MOST_REPEATS_DRAWN = 6;
const PEAK = 255;

/** A pattern as a function of time, by the engine's own arithmetic. */
export class Wave {
  /** The time that its drawing covers: whole periods. */
  readonly spanMs: number = SHORTEST_SPAN_MS;
  /** The highest that it gets, from 0 to 1. */
  readonly peak: number;
  readonly #profile: Profile | undefined;

  constructor({ name, durations_ms, repeat, smooth }: PatternView) {
    this.peak = name === 'off' ? 0 : 1;
    if (!durations_ms.length) return;
    const endless = repeat === 'infinite';
    const periodMs = periodOf(durations_ms);
    const repeatsDrawn = endless ? 1 : Math.min(repeat, MOST_REPEATS_DRAWN);
    this.spanMs = periodMs * Math.max(repeatsDrawn, Math.ceil(SHORTEST_SPAN_MS / periodMs));
    this.#profile = new Profile(durations_ms.length).load(durations_ms, endless ? Infinity : repeat, smooth);
  }

  get steady(): boolean {
    return !this.#profile;
  }

  /** From 0 to 1. */
  levelAt(ms: number): number {
    if (!this.#profile) return this.peak;
    return ms < this.#profile.lengthMs ? this.#profile.dutyAt(ms, PEAK) / PEAK : 0;
  }

  /** An SVG path in the unit square. */
  get path(): string {
    const points = this.steady ? [] : ['0 1'];
    for (let start = 0; start < this.spanMs; ) {
      const end = start + (this.#profile?.timeLeftAt(start) ?? this.spanMs);
      const [from, to] = [start, this.#profile?.smooth ? end : start].map((ms) => 1 - this.levelAt(ms));
      points.push(`${start / this.spanMs} ${from}`, `${end / this.spanMs} ${to}`);
      start = end;
    }
    return `M${points.join('L')}`;
  }
}
