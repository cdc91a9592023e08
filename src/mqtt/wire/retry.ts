import type { Log } from '../../util/log.ts';
import { Once } from '../../util/once.ts';

const FIRST_DELAY_MS = 200;
const LONGEST_DELAY_MS = 4000;
/** A connection that lasts this long was a good one. */
const STABLE_MS = 10_000;
const EVICTIONS_TO_SUSPECT = 3;

/** When to try the broker again, and what to tell the log of a run of failures. */
export class Retry {
  readonly #clientId: string;
  readonly #log: Log;
  #timer: NodeJS.Timeout | undefined;
  #failures = 0;
  #evictions = 0;
  #onlineSince: number | undefined;
  /** The problems of this outage. */
  #problems = new Once();

  constructor(clientId: string, log: Log) {
    this.#clientId = clientId;
    this.#log = log;
  }

  succeeded(): void {
    this.#onlineSince = performance.now();
    this.#problems = new Once();
  }

  failed(problem: string, tryAgain: () => void): void {
    const lastedMs = this.#onlineSince === undefined ? undefined : performance.now() - this.#onlineSince;
    const stable = lastedMs !== undefined && lastedMs >= STABLE_MS;
    this.#onlineSince = undefined;
    this.#failures = stable ? 0 : this.#failures;
    this.#evictions = stable || lastedMs === undefined ? 0 : this.#evictions + 1;

    this.#report(`${problem}; trying again`);
    // A broker may give no reason when it drops a client for another of the same id, but the two then take turns.
    if (this.#evictions === EVICTIONS_TO_SUSPECT) {
      const suspicion = `another agent seems to use the client id "${this.#clientId}"`;
      this.#log.error(
        `the broker keeps dropping us, so ${suspicion}: give each its own mqtt.client_id and base topic`,
      );
    }

    // The jitter keeps a fleet from coming back in step.
    const ceilingMs = Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** this.#failures++);
    this.#timer = setTimeout(tryAgain, ceilingMs * (0.5 + Math.random() / 2));
  }

  /** Another broker is to be tried, so there is nothing to wait for. */
  moveOn(problem: string, tryNext: () => void): void {
    this.#report(`${problem}; trying the next broker`);
    this.#timer = setTimeout(tryNext);
  }

  /** The attempt has taught us what to leave out of the next. */
  soon(tryAgain: () => void): void {
    this.#timer = setTimeout(tryAgain, FIRST_DELAY_MS);
  }

  cancel(): void {
    clearTimeout(this.#timer);
  }

  #report(line: string): void {
    if (this.#problems.isFirst(line)) this.#log.warn(line);
  }
}
