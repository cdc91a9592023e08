import type { Message } from '../../protocol/dispatcher.ts';
import { type Identity, readReport } from '../../protocol/reports.ts';
import type { Topics } from '../../protocol/topics.ts';
import type { Log } from '../../util/log.ts';
import { Once } from '../../util/once.ts';
import { quote } from '../../util/words.ts';
import type { Memory } from '../memory/memory.ts';
import type { Protocol } from '../wire/dial.ts';
import type { Outbox } from './outbox.ts';

const ALIVE_EVERY_MS = 60_000;

export interface PresenceOptions {
  readonly topics: Topics;
  readonly identity: Identity;
  /** The fields of `info` that do not depend on the connection. */
  readonly info: () => object;
  readonly memory: Pick<Memory, 'confirmedAt'>;
}

/**
 * The agent's `info`. It is renewed each minute, as a retained `online` can outlive its agent. Another agent's
 * on our topic is a twin, which is answered so that it can say so too.
 */
export class Presence {
  readonly #options: PresenceOptions;
  readonly #outbox: Outbox;
  readonly #log: Log;
  #twins = new Once();
  #protocol: Protocol | undefined;
  #aliveAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: PresenceOptions, outbox: Outbox, log: Log) {
    this.#options = options;
    this.#outbox = outbox;
    this.#log = log;
    outbox.retain(options.topics.info, () => this.#payload());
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
    const { identity, topics, memory } = this.#options;
    const heard = readReport('info', message.payload);
    const isOurs = heard?.instance === identity.instance;
    if (isOurs && heard.alive_at) memory.confirmedAt = Date.parse(heard.alive_at);
    if (!heard || isOurs || !this.#twins.isFirst(heard.instance)) return;
    const advice = 'give each its own mqtt.base_topic, such as embled/{hostname}';
    this.#log.error(`another agent, ${quote(heard.name)}, uses the base topic ${topics.base} too: ${advice}`);
    this.#renew();
  }

  #renew(): void {
    this.#tick();
    this.#outbox.refresh(this.#options.topics.info);
  }

  /** No two are the same, so each can be told when it comes back. */
  #tick(): void {
    this.#aliveAt = Date.now() === this.#aliveAt ? this.#aliveAt + 1 : Date.now();
  }

  #payload(): string {
    return JSON.stringify({
      ...this.#options.info(),
      protocol: this.#protocol,
      alive_at: new Date(this.#aliveAt),
    });
  }
}
