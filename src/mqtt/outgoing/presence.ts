import type { Message } from '../../protocol/dispatcher.ts';
import { readReport } from '../../protocol/reports.ts';
import { Once } from '../../util/once.ts';
import { quote } from '../../util/words.ts';
import type { Parts } from '../parts.ts';
import type { Protocol } from '../wire/dial.ts';

const ALIVE_EVERY_MS = 60_000;

type Needs = Pick<Parts, 'topics' | 'identity' | 'memory' | 'outbox' | 'log'>;

/**
 * The agent's `info`. It is renewed each minute, as a retained `online` can outlive its agent. Another agent's
 * on our topic is a twin, which is answered so that it can say so too.
 */
export class Presence {
  readonly #parts: Needs;
  /** The fields of `info` that do not depend on the connection. */
  readonly #info: () => object;
  #twins = new Once();
  #protocol: Protocol | undefined;
  #aliveAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: Needs, info: () => object) {
    this.#parts = parts;
    this.#info = info;
    parts.outbox.retain(parts.topics.info, () => this.#payload());
  }

  /** Returns the first `info` of a connection. */
  begin(protocol: Protocol): string {
    this.#protocol = protocol;
    this.#twins = new Once();
    this.#tick();
    this.#timer = setInterval(() => this.#renew(), ALIVE_EVERY_MS);
    return this.#payload();
  }

  end(): void {
    clearInterval(this.#timer);
  }

  /** Takes an `info` that was published on this connection. */
  hear(message: Message): void {
    const { identity, topics, memory, log } = this.#parts;
    const heard = readReport('info', message.payload);
    const isOurs = heard?.instance === identity.instance;
    if (isOurs && heard.alive_at) memory.confirmedAt = Date.parse(heard.alive_at);
    if (!heard || isOurs || !this.#twins.isFirst(heard.instance)) return;
    const advice = 'give each its own mqtt.base_topic, such as embled/{hostname}';
    log.error(`another agent, ${quote(heard.name)}, uses the base topic ${topics.base} too: ${advice}`);
    this.#renew();
  }

  #renew(): void {
    this.#tick();
    this.#parts.outbox.refresh(this.#parts.topics.info);
  }

  /** No two are the same, so each can be told when it comes back. */
  #tick(): void {
    this.#aliveAt = Date.now() === this.#aliveAt ? this.#aliveAt + 1 : Date.now();
  }

  #payload(): string {
    return JSON.stringify({ ...this.#info(), protocol: this.#protocol, alive_at: new Date(this.#aliveAt) });
  }
}
