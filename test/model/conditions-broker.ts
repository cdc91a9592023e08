import { wildcardIn } from './conditions-model.ts';

/** A broker and the connection to it, as one: it turns what is published into what a connection would tell. */
export class PretendBroker {
  #retained = new Map();
  /** The retained messages that the agent has been told of. */
  #known = new Map();
  /** The topics whose retained message went with the broker's data. */
  #lost = new Set();
  #mqtt5;
  /** When the agent last heard the broker, while it is away. */
  awaySince = 0;
  /** The commands that wait for the agent. */
  queue = [];

  constructor(mqtt5) {
    this.#mqtt5 = mqtt5;
  }

  get online() {
    return this.awaySince === undefined;
  }

  /** Each of these returns the news that the agent gets. */
  publish(topic, message, retain) {
    if (retain) this.#retained.set(topic, message);
    if (!this.online) return [];
    this.#known = new Map(this.#retained);
    return [{ kind: 'live', topic, message, retain: this.#mqtt5 ? retain : undefined }];
  }

  withdraw(topic) {
    this.#retained.delete(topic);
    if (!this.online) return [];
    this.#known.delete(topic);
    return [{ kind: 'live', topic, retain: this.#mqtt5 ? true : undefined }];
  }

  connect(filters) {
    const absent = [...this.#known.keys()].filter((topic) => !this.#retained.has(topic));
    const news = [
      ...absent.map((topic) => ({ kind: this.#lost.has(topic) ? 'lost' : 'withdrawn', topic })),
      ...[...this.#retained].map(([topic, message]) => ({
        ...this.#replayOf(topic, message),
        topic,
        message,
      })),
    ];
    this.#known = new Map(this.#retained);
    this.#lost.clear();
    this.awaySince = undefined;
    return filters.flatMap((filter) => news.filter(({ topic }) => wildcardIn(filter, topic) !== undefined));
  }

  loseData() {
    this.#lost = new Set(this.#known.keys());
    this.#retained.clear();
    this.queue = [];
  }

  #replayOf(topic, message) {
    if (!this.#mqtt5) return { kind: 'replayed' };
    return this.#known.get(topic) === message
      ? { kind: 'repeated' }
      : { kind: 'changed', at: this.awaySince };
  }
}
