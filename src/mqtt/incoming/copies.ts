import { now } from '../../util/clock.ts';
import type { Delivery } from '../wire/channel.ts';

/** A broker sends the copies of one message back to back. */
const COPIES_WITHIN_MS = 1000;
const MOST_TOPICS = 256;
const REMEMBERED = 128;
const LONGEST_REMEMBERED = 1024;

/** Some brokers, Mosquitto and NATS among them, send a message once for each subscription that takes it. This lets only the first copy through. */
export class Overlaps {
  readonly #due = new Map<string, { payload: Buffer; left: number; until: number }[]>();

  isCopy({ topic, payload }: Delivery, copies: number): boolean {
    if (copies < 2) return false;
    const due = this.#due.get(topic)?.filter(({ left, until }) => left && until > now()) ?? [];
    const first = due.find((each) => each.payload.equals(payload));
    if (first) first.left--;
    else due.push({ payload, left: copies - 1, until: now() + COPIES_WITHIN_MS });
    if (this.#due.size >= MOST_TOPICS) this.#due.clear();
    this.#due.set(topic, due.slice(-REMEMBERED));
    return first !== undefined;
  }
}

/** A broker sends a QoS 1 message again if the link broke before our acknowledgement. A toggle must not count twice. */
export class Redeliveries {
  readonly #recent: ({ readonly delivery: Delivery; readonly unique: boolean } | undefined)[] = [];

  isCopy(delivery: Delivery): boolean {
    const { messageId, dup, topic, payload } = delivery;
    if (!messageId || payload.length > LONGEST_REMEMBERED) return false;
    const before = this.#recent[messageId % REMEMBERED];
    const sameId = before?.delivery.messageId === messageId;
    if (
      dup &&
      sameId &&
      before.unique &&
      before.delivery.topic === topic &&
      before.delivery.payload.equals(payload)
    )
      return true;
    // Where a broker uses an id again at once, the id tells nothing.
    this.#recent[messageId % REMEMBERED] = { delivery, unique: !sameId };
    return false;
  }
}
