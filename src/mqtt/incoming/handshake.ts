import { Failure } from '../../util/failure.ts';
import { covers, hasWildcards } from '../../util/filters.ts';
import type { Parts } from '../parts.ts';
import { drain, QUEUE, RETAINED } from '../wire/drain.ts';
import { adviceOn } from '../wire/explain.ts';
import { lookByName, standInsFor, withoutWildcards } from './by-name.ts';
import type { Wanted } from './interests.ts';
import { Subscriber, type SubscriberOptions } from './subscriber.ts';

const ECHO_TIMEOUT_MS = 5000;

type Needs = Pick<Parts, 'interests' | 'known' | 'memory' | 'topics' | 'retainedWaitMs'>;

/** How a broker behaves, as far as it does not announce that. */
export interface Habits {
  /** A live message has the retain flag if it was published with it. Otherwise only replays have that flag. */
  readonly asPublished: boolean;
  /** It sends a message once for each subscription that takes it. */
  readonly doubles: boolean;
  /** It sends replays to a subscription with a wildcard. Undefined if it would not let us find out. */
  readonly wildcardsFind: boolean | undefined;
}

/** What a handshake found out. */
export interface Findings extends Habits {
  /** The filters that the broker granted. */
  readonly filters: readonly string[];
  /** Whether the broker would have replayed a message on this topic, and did not. */
  isAbsent(topic: string): boolean;
  /** Why the messages of a filter do not come, if they do not. */
  refusalOf(filter: string): string | undefined;
}

/**
 * Subscribes, and fills the inbox with all that waits at the broker. MQTT does not mark the end of that, so
 * `info` is published as a marker and comes back behind it. How it comes back tells of the broker's habits.
 */
export class Handshake {
  readonly #parts: Needs & SubscriberOptions;
  readonly #subscriber: Subscriber;
  /** A second subscription that takes `info`, by a wildcard. */
  readonly #probe: Wanted;

  constructor(parts: Needs, connection: SubscriberOptions) {
    this.#parts = { ...parts, ...connection };
    this.#subscriber = new Subscriber(connection);
    this.#probe = { filter: `${parts.topics.info}/#`, qos: 0 };
  }

  /** `marker` is the payload of `info`, which differs at each connection. `earlier` is what the last handshake found. */
  async run(marker: string, earlier: Habits | undefined): Promise<Findings> {
    const { channel, inbox, interests, known, memory } = this.#parts;
    const subscriber = this.#subscriber;
    // Mosquitto drops what does not fit in a client's queue, replays too, so the queue goes first.
    if (channel.sessionPresent) await drain(channel.client, QUEUE, this.#roundTrip);

    try {
      const wanted = channel.takesWildcards ? interests.wanted : withoutWildcards(interests.wanted, known);
      await this.#subscribe(wanted);
      await this.#mark(marker);
      const filters = [...subscriber.granted];
      const plainEchoes = inbox.echoes.filter(({ retain }) => !retain).length;
      const asPublished = channel.passesRetainFlag && plainEchoes === 0;
      const doubles = (plainEchoes || inbox.echoes.length) > 1;

      const canLook = channel.takesWildcards && channel.retains;
      // With MQTT 3.1.1, a late replay is known by its flag whenever it comes.
      const isWorthWaiting = asPublished && earlier?.wildcardsFind !== false;
      const wildcardsFind = canLook ? await this.#wildcardsFind(isWorthWaiting) : undefined;
      const passing = [...wanted.filter(({ once }) => once), this.#probe].map(({ filter }) => filter);
      if (canLook && !wildcardsFind) {
        await subscriber.release(passing);
        await lookByName(subscriber, this.#parts, () => this.#drain());
      }
      const isAbsent = await this.#awaitStragglers(wildcardsFind);
      await subscriber.release(passing);

      const refusalOf = (filter: string): string | undefined =>
        filters.some((each) => covers(each, filter))
          ? undefined
          : (subscriber.problems.get(filter) ??
            `the broker takes no subscription with a wildcard, such as ${filter}`);
      return { asPublished, doubles, wildcardsFind, filters, isAbsent, refusalOf };
    } finally {
      // If the connection ended before all had the new options, the next one starts again.
      const isRenewed = subscriber.toRenew.size === 0 || inbox.marker !== undefined;
      const as_published = isRenewed ? channel.passesRetainFlag : null;
      memory.session = { filters: [...subscriber.held].sort(), as_published };
    }
  }

  async #subscribe(wanted: readonly Wanted[]): Promise<void> {
    const { channel, inbox, known, memory } = this.#parts;
    const subscriber = this.#subscriber;
    if (channel.sessionPresent) {
      const filters = wanted.map(({ filter }) => filter);
      const { filters: former = filters, as_published = false } = memory.session ?? {};
      for (const filter of former) subscriber.held.add(filter);
      const kept = new Set([...filters, ...standInsFor(known)]);
      if (as_published !== channel.passesRetainFlag)
        for (const filter of former.filter((each) => kept.has(each))) subscriber.toRenew.add(filter);
      await subscriber.release(former.filter((each) => !kept.has(each)));
    }
    inbox.step = 'subscribing';
    await subscriber.require(wanted.filter(({ feature }) => !feature));
    const optional = wanted.filter(({ feature }) => feature);
    await subscriber.request(channel.takesWildcards ? [this.#probe, ...optional] : optional);
  }

  /** Publishes the marker, and waits for it and for the replays that it may have overtaken, as it does on aedes. */
  async #mark(marker: string): Promise<void> {
    const { channel, inbox, topics } = this.#parts;
    const topic = topics.info;
    // The marker replaces the former `info`, which tells how much the broker has kept.
    if (channel.sessionPresent && channel.retains) await this.#waitForReplays(() => inbox.replays.has(topic));

    inbox.marker = { topic, payload: Buffer.from(marker) };
    const taken = channel.publish({ topic, payload: marker, retain: true }).then((rejection) => {
      if (rejection)
        throw new Failure(
          `cannot publish ${topic} (${rejection.text}): ${adviceOn([topic], rejection.code)}`,
        );
    });
    const hasEchoed = (): boolean => inbox.echoes.some(({ retain }) => channel.passesRetainFlag || !retain);
    const echoed = channel.waitUntil(hasEchoed, ECHO_TIMEOUT_MS).then((came) => {
      // Mosquitto's ACL grants any subscription and then delivers nothing, so silence is the only sign of it.
      const advice = 'its ACL must let this agent subscribe to its topics, and read and write that one';
      if (!came) throw new Failure(`the broker did not deliver our own message on ${topic}: ${advice}`);
    });
    await Promise.all([taken, echoed]);
    await this.#drain();
  }

  /** The marker is retained by now, so a new subscription with a wildcard gets it, behind the replays of all others. */
  async #wildcardsFind(isWorthWaiting: boolean): Promise<boolean | undefined> {
    const { inbox, topics, interests } = this.#parts;
    const isByWildcard = (topic: string): boolean => !interests.wanted.some(({ filter }) => filter === topic);
    const foundState = [...inbox.replays.keys()].some(
      (topic) => topics.isState(topic) && isByWildcard(topic),
    );
    if (!this.#subscriber.held.has(this.#probe.filter)) return foundState || undefined;
    const before = inbox.echoes.length;
    const found = (): boolean => inbox.echoes.slice(before).some(({ retain }) => retain);
    await this.#subscriber.request([this.#probe]);
    await this.#drain(found);
    if (isWorthWaiting) await this.#waitForReplays(found);
    return foundState || found();
  }

  /** Gives the replays that should have come some more time. Resolves to a test for where none has come. */
  async #awaitStragglers(wildcardsFind: boolean | undefined): Promise<Findings['isAbsent']> {
    const { channel, inbox, topics } = this.#parts;
    const finding = [...this.#subscriber.granted].filter((filter) => wildcardsFind || !hasWildcards(filter));
    const wouldCome = (topic: string): boolean =>
      channel.retains && finding.some((each) => covers(each, topic));
    for (const topic of inbox.awaited) if (!wouldCome(topic)) inbox.awaited.delete(topic);
    inbox.step = 'awaiting stragglers';
    // A broker that has neither the session nor the former `info` has lost its data.
    if (channel.sessionPresent || inbox.replays.has(topics.info))
      await this.#waitForReplays(() => inbox.awaited.size === 0);
    return (topic) => !inbox.replays.has(topic) && wouldCome(topic);
  }

  async #waitForReplays(haveCome: () => boolean): Promise<void> {
    const { channel, retainedWaitMs } = this.#parts;
    // On a busy machine the timer can ring while they lie unread in the socket.
    if (!(await channel.waitUntil(haveCome, retainedWaitMs))) await this.#drain(haveCome);
  }

  #drain(done?: () => boolean): Promise<void> {
    return drain(this.#parts.channel.client, RETAINED, this.#roundTrip, done);
  }

  /** A broker answers an UNSUBSCRIBE even for a filter that nobody has. */
  readonly #roundTrip = (): Promise<unknown> =>
    this.#parts.channel.unsubscribe([`${this.#parts.topics.base}/none`]);
}
