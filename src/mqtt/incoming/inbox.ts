import type { InfoPayload } from '../../protocol/reports.ts';
import { covers } from '../../util/filters.ts';
import type { Delivery } from '../wire/channel.ts';

/** The steps of a handshake, in their order. docs/architecture.md says what each waits for. */
export type Step = 'emptying the queue' | 'subscribing' | 'collecting replays' | 'awaiting stragglers';

/** What waited at the broker for a new connection. */
export interface Backlog {
  /** What the broker had queued, in order. */
  readonly queued: readonly Delivery[];
  /** What the subscriptions found retained, one for each topic. */
  readonly replays: readonly Delivery[];
  /** What came among the replays but is none. It is live, or from the queue of a slow broker. */
  readonly unsure: readonly Delivery[];
  /** The broker had kept the agent's subscriptions and queue. */
  readonly sessionPresent: boolean;
  /** The agent's `info`, as the broker had kept it. */
  readonly formerInfo: InfoPayload | undefined;
}

/**
 * Sorts the messages that come during a handshake. With MQTT 5, a replay and a live message that is retained
 * look the same, so only the step in which a message comes tells what it is.
 */
export class Inbox {
  step: Step = 'emptying the queue';
  /** The `info` that marks the end of the queue, once it has been published. */
  marker: { readonly topic: string; readonly payload: Buffer } | undefined;
  /** The filter of each subscription that was made. Each brings replays of its own. */
  readonly subscribed: string[] = [];

  readonly queued: Delivery[] = [];
  /** By topic. */
  readonly replays = new Map<string, Delivery>();
  readonly unsure: Delivery[] = [];
  /** The copies of the marker. */
  readonly echoes: Delivery[] = [];
  /** What came after the marker and is no replay, and so was published just now. */
  readonly live: Delivery[] = [];
  /** The topics on which a replay should come, and has not yet. */
  readonly awaited: Set<string>;
  /** By topic, how many further copies of its replay have come. */
  readonly #copies = new Map<string, number>();

  constructor(expected: Iterable<string>) {
    this.awaited = new Set(expected);
  }

  add(delivery: Delivery): void {
    const { topic, payload, retain } = delivery;
    const isRetained = retain && payload.length > 0;
    if (this.step === 'emptying the queue') {
      this.queued.push(delivery);
      if (isRetained) this.awaited.add(topic);
      else if (retain) this.awaited.delete(topic);
    } else if (topic === this.marker?.topic && payload.equals(this.marker.payload)) {
      this.echoes.push(delivery);
      if (this.step === 'subscribing') this.step = 'collecting replays';
    } else if (!isRetained || !this.#addReplay(delivery)) {
      (this.step === 'subscribing' ? this.unsure : this.live).push(delivery);
    }
  }

  /** Returns false if it is no replay. */
  #addReplay(delivery: Delivery): boolean {
    const { topic, payload } = delivery;
    const first = this.replays.get(topic);
    if (!first) {
      const isReplay = this.awaited.delete(topic) || this.step !== 'awaiting stragglers';
      if (isReplay) this.replays.set(topic, delivery);
      return isReplay;
    }
    if (!first.payload.equals(payload)) return false;
    const copies = (this.#copies.get(topic) ?? 0) + 1;
    this.#copies.set(topic, copies);
    return (
      this.step === 'subscribing' || copies < this.subscribed.filter((each) => covers(each, topic)).length
    );
  }
}
