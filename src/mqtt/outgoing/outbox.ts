import type { Log } from '../../util/log.ts';
import { Once } from '../../util/once.ts';
import type { Channel, Outgoing } from '../wire/channel.ts';
import { adviceOn, Reason } from '../wire/explain.ts';
import type { OptionalRequest, OptionalRequests } from '../wire/optional-requests.ts';

const EVENTS_PER_BATCH = 1000;
/** AWS IoT Core takes one retained message a second on a topic. */
const THROTTLED_MS = 1000;

interface Item extends Outgoing {
  /** What is lost if the broker refuses it, for a message that the agent can do without. */
  readonly feature?: string;
}

interface Line {
  readonly channel: Pick<Channel, 'publish'>;
  readonly optional: OptionalRequests;
}

/**
 * What the agent has to say. Retained topics hold only their latest payload, made when it is sent, and
 * each batch waits for the one before to be acknowledged: a burst of changes costs a few messages,
 * nothing piles up while the broker is away, and the last word always goes out.
 */
export class Outbox {
  readonly #log: Log;
  #line: Line | undefined;
  readonly #kept = new Map<string, { readonly source: () => string; readonly feature?: string }>();
  /** What the broker has been given on this connection. */
  readonly #sent = new Map<string, string>();
  readonly #stale = new Set<string>();
  readonly #reported = new Once();
  #urgent: Item[] = [];
  #events: Item[] = [];
  #busy = false;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Keeps a topic retained, on this connection and the next. With a `feature` to name, the agent can do without it. */
  retain(topic: string, source: () => string, feature?: string): void {
    this.#kept.set(topic, { source, feature });
    this.refresh(topic);
  }

  keeps(topic: string): boolean {
    return this.#kept.has(topic);
  }

  /** Sends a retained topic if its payload has changed. One that is not kept is cleared. */
  refresh(topic: string): void {
    this.#stale.add(topic);
    this.#schedule();
  }

  /** Sends a retained topic though it has not changed. */
  repeat(topic: string): void {
    this.#sent.delete(topic);
    this.refresh(topic);
  }

  /** Sends a retained message ahead of all that is due. It is lost if there is no broker. */
  sendFirst(topic: string, payload: string): void {
    if (!this.#line) return;
    this.#urgent.push({ topic, payload, retain: true, feature: this.#kept.get(topic)?.feature });
    this.#schedule();
  }

  /** Sends a message that is not retained, after the retained topics that are due. It is lost if there is no broker. */
  announce(topic: string, payload: string, more?: Pick<Item, 'feature' | 'correlationData'>): void {
    if (!this.#line) return;
    this.#events.push({ topic, payload, ...more });
    this.#schedule();
  }

  /** Collects for a new connection: every retained topic but those that it has `already`. Nothing goes before `open`. */
  attach(line: Line, already: ReadonlyMap<string, string>): void {
    this.#line = line;
    this.#busy = true;
    for (const [topic, payload] of already) this.#sent.set(topic, payload);
    for (const topic of this.#kept.keys()) this.#stale.add(topic);
  }

  /** Resolves once all that is due is on its way. What may end the connection goes first, and alone. */
  async open(): Promise<void> {
    const line = this.#line;
    if (!line) return;
    const due = this.#dueRetained();
    const suspects = due.filter((item) => item.feature && line.optional.isSuspect(requestOf(item)));
    for (const item of suspects) await this.#send(line, item);
    if (line !== this.#line) return;
    this.#urgent.unshift(...due.filter((item) => !suspects.includes(item)));
    this.flush();
  }

  detach(): void {
    this.#line = undefined;
    this.#sent.clear();
    this.#urgent = [];
    this.#events = [];
    this.#busy = false;
  }

  /** Sends all that is due, now. */
  flush(): void {
    const line = this.#line;
    if (!line) return;
    const batch = [...this.#dueRetained(), ...this.#events.splice(0, EVENTS_PER_BATCH)];
    this.#busy = batch.length > 0;
    if (!this.#busy) return;
    Promise.all(batch.map((item) => this.#send(line, item))).then(() => {
      if (line !== this.#line) return;
      this.#busy = false;
      this.#schedule();
    });
  }

  #dueRetained(): Item[] {
    const due = this.#urgent.splice(0);
    for (const topic of this.#stale) {
      const kept = this.#kept.get(topic);
      const payload = kept?.source() ?? '';
      if (payload === this.#sent.get(topic)) continue;
      this.#sent.set(topic, payload);
      due.push({ topic, payload, retain: true, feature: kept?.feature });
    }
    this.#stale.clear();
    return due;
  }

  async #send({ channel, optional }: Line, item: Item): Promise<void> {
    const { topic } = item;
    const request = item.feature ? requestOf(item) : undefined;
    if (request && optional.whyPaused(request)) return;
    const answer = channel.publish(item);
    const rejection = await (request ? optional.during([request], answer) : answer);
    if (!rejection) {
      this.#reported.forget(topic);
      return request && optional.granted(request);
    }

    const { code, text } = rejection;
    if (item.retain && (code === Reason.tooFast || code === Reason.overQuota))
      return void setTimeout(() => this.repeat(topic), THROTTLED_MS).unref();
    const [problem, advice] = [`cannot publish ${topic} (${text})`, adviceOn([topic], code)];
    if (request && code === Reason.tooLarge) optional.report(request, problem, advice);
    else if (request) optional.refused(request, text);
    else if (this.#reported.isFirst(topic)) this.#log.error(`${problem}: ${advice}`);
  }

  #schedule(): void {
    const line = this.#line;
    if (this.#busy || !line || this.#stale.size + this.#events.length + this.#urgent.length === 0) return;
    this.#busy = true;
    setImmediate(() => line === this.#line && this.flush());
  }
}

/** Messages that are not retained go to ever new topics, so their feature stands for them all. */
function requestOf({ topic, retain, feature }: Item): OptionalRequest {
  return { key: `publish ${retain ? topic : feature}`, action: 'a message on', topic, feature };
}
