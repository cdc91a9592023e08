import { now } from '../util/clock.ts';
import type { FollowedAlert } from './followed-alert.ts';
import { SHOWING } from './source.ts';

/** Many noisy sources must not wear out the disk. */
const FURTHER_FAULT_GAP_MS = 60_000;

interface Counts {
  readonly showing: number;
  /** The sources that would not show a new fault. */
  readonly muted: number;
}

/** Tells which changes of the sources must be written at once though no LED shows them, as a crash would hide a fault. */
export class Urgency {
  /** Goes up with each such change. */
  revision = 0;
  readonly #counts = new Map<FollowedAlert, Counts>();
  #furtherFaultAt = -Infinity;

  /** Takes note of an alert's sources. Returns whether they have changed in such a way since the last time. */
  review(alert: FollowedAlert): boolean {
    const counts = countsOf(alert);
    const before = this.#counts.get(alert) ?? counts;
    this.#counts.set(alert, counts);
    const isFurtherFault = before.showing > 0 && counts.showing > before.showing;
    if (isFurtherFault && now() >= this.#furtherFaultAt + FURTHER_FAULT_GAP_MS) this.#furtherFaultAt = now();
    else if (counts.muted === before.muted) return false;
    this.revision++;
    return true;
  }
}

function countsOf({ judge: { roster } }: FollowedAlert): Counts {
  const { byState } = roster;
  // While the LEDs show the alert anyway, sources may end one after another without a write for each.
  const ended = byState.count(['active']) ? 0 : byState.count(['ended']);
  return { showing: byState.count(SHOWING), muted: byState.count(['acknowledged', 'dismissed']) + ended };
}
