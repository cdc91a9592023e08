import { lengthOf, periodOf } from './timing.ts';

/** A profile slot: a waveform, as a function of the time since it started. */
export class Profile {
  /** Defined, and neither played out nor freed since. */
  held = false;
  /** How many LEDs play it, are about to, or will return to it. */
  users = 0;
  smooth = false;
  lengthMs = Infinity;

  /** When each state ends, within a period. */
  readonly #ends: Float64Array;
  #states = 0;
  #periodMs = 0;

  constructor(maxStates: number) {
    this.#ends = new Float64Array(maxStates + 1);
  }

  get inUse(): boolean {
    return this.held || this.users > 0;
  }

  load(durationsMs: readonly number[], repetitions: number, smooth: boolean): this {
    let end = 0;
    for (const [state, ms] of durationsMs.entries()) {
      end += ms;
      this.#ends[state] = end;
    }
    this.#states = durationsMs.length;
    this.#periodMs = periodOf(durationsMs);
    this.#ends[this.#states] = this.#periodMs;
    this.lengthMs = lengthOf(durationsMs, repetitions, smooth);
    this.smooth = smooth;
    return this;
  }

  equals(durationsMs: readonly number[], repetitions: number, smooth: boolean): boolean {
    return (
      this.#states === durationsMs.length &&
      this.smooth === smooth &&
      this.lengthMs === lengthOf(durationsMs, repetitions, smooth) &&
      durationsMs.every((ms, state) => ms === this.#endOf(state) - this.#endOf(state - 1))
    );
  }

  /** The duty at a time, for a waveform that peaks at `peak`. */
  dutyAt(ms: number, peak: number): number {
    const offset = ms % this.#periodMs;
    const state = this.#stateAt(offset);
    const lit = state % 2 === 0;
    if (!this.smooth) return lit ? peak : 0;
    const start = this.#endOf(state - 1);
    const progress = (offset - start) / (this.#endOf(state) - start);
    return Math.round(peak * (lit ? progress : 1 - progress));
  }

  /** How long the state that is on at a time has left. */
  timeLeftAt(ms: number): number {
    const offset = ms % this.#periodMs;
    return this.#endOf(this.#stateAt(offset)) - offset;
  }

  #stateAt(offset: number): number {
    let state = 0;
    while (state < this.#states && offset >= this.#endOf(state)) state++;
    return state;
  }

  #endOf(state: number): number {
    return state < 0 ? 0 : (this.#ends[state] as number);
  }
}
