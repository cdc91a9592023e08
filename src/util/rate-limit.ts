/** A token bucket: allows a burst, then a steady rate. Needs no timer. */
export class RateLimit {
  readonly #burst: number;
  readonly #perMs: number;
  #tokens: number;
  #checkedAt = performance.now();

  constructor(burst: number, perSecond: number) {
    this.#burst = burst;
    this.#perMs = perSecond / 1000;
    this.#tokens = burst;
  }

  allows(): boolean {
    const now = performance.now();
    this.#tokens = Math.min(this.#burst, this.#tokens + (now - this.#checkedAt) * this.#perMs);
    this.#checkedAt = now;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
