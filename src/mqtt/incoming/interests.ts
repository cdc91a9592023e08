import type { Message } from '../../protocol/dispatcher.ts';
import { covers, withoutDots } from '../../util/filters.ts';
import type { FollowedFilter } from './followed-filter.ts';

const MOST_CACHED = 512;

/** `replayed` marks what the broker had retained from before the subscription. */
export type Listener = (message: Message, replayed: boolean) => void;

/** A subscription that the agent wants. */
export interface Wanted {
  readonly filter: string;
  /** What is lost if the broker refuses it, for the log: "Home Assistant discovery". With none, it is required. */
  readonly feature?: string;
  /** At 0 the broker queues nothing while the agent is away. The default is 1, or 0 with `once`. */
  readonly qos?: 0 | 1;
  /** Only its replays are wanted, so it ends with each handshake. */
  readonly once?: boolean;
}

/** A subscription, and who gets its messages. */
export interface Interest extends Wanted {
  readonly commands?: boolean;
  readonly followed?: FollowedFilter;
  readonly listener?: Listener;
}

/** Who wants the messages on one topic. */
export interface Audience {
  /** The topic as it was published, which is not how RabbitMQ passes it on. */
  readonly topic: string;
  readonly commands: boolean;
  readonly interests: readonly Interest[];
  /** How many lasting subscriptions take it, and how many of those have a queue. */
  readonly subscriptions: number;
  readonly queues: number;
}

/** All that the agent subscribes to, and who hears of it. */
export class Interests {
  readonly #all: Interest[] = [];
  /** The filters that have a dot, longest first. */
  readonly #dotted: string[] = [];
  readonly #audiences = new Map<string, Audience>();
  #wanted: Wanted[] | undefined;

  add(interest: Interest): void {
    this.#all.push(interest);
    this.#wanted = undefined;
    this.expectDots(interest.filter);
  }

  /** Puts the dots of this filter back into a topic that has slashes in their place. */
  expectDots(filter: string): void {
    if (filter.includes('.')) this.#dotted.push(filter);
    this.#dotted.sort((a, b) => b.length - a.length);
    this.#audiences.clear();
  }

  get followed(): FollowedFilter[] {
    return this.#all.flatMap(({ followed }) => followed ?? []);
  }

  /** The subscriptions to make. */
  get wanted(): readonly Wanted[] {
    this.#wanted ??= merge(this.#all);
    return this.#wanted;
  }

  audienceOf(heardOn: string): Audience {
    const known = this.#audiences.get(heardOn);
    if (known) return known;
    const topic = this.#restoreDots(heardOn);
    const interests = this.#all.filter(({ filter }) => covers(filter, topic));
    const lasting = this.wanted.filter(({ filter, once }) => !once && covers(filter, topic));
    const audience = {
      topic,
      commands: interests.some(({ commands }) => commands),
      interests,
      subscriptions: lasting.length,
      queues: lasting.filter(({ qos }) => qos).length,
    };
    if (this.#audiences.size >= MOST_CACHED) this.#audiences.clear();
    this.#audiences.set(heardOn, audience);
    return audience;
  }

  #restoreDots(topic: string): string {
    const filter = this.#dotted.find((each) => covers(withoutDots(each), topic));
    if (!filter) return topic;
    const levels = topic.split('/');
    const restored = filter
      .split('/')
      .flatMap((level) =>
        level === '#' ? levels.splice(0) : levels.splice(0, level.split('.').length).join('.'),
      );
    return restored.join('/');
  }
}

/** A broker keeps one subscription for each filter. One that lies within a required one is needless. */
function merge(interests: readonly Wanted[]): Wanted[] {
  const byFilter = new Map<string, Wanted>();
  for (const { filter, feature, once = false, qos = once ? 0 : 1 } of interests) {
    const other = byFilter.get(filter) ?? { filter, feature, qos, once };
    const features = feature && other.feature && new Set([other.feature, feature]);
    byFilter.set(filter, {
      filter,
      feature: features ? [...features].join(' and ') : undefined,
      qos: qos || other.qos,
      once: once && other.once,
    });
  }
  const all = [...byFilter.values()];
  const isWithin = ({ filter }: Wanted, wider: Wanted): boolean =>
    !wider.feature && wider.filter !== filter && covers(wider.filter, filter);
  return all.filter((each) => !all.some((wider) => isWithin(each, wider)));
}
