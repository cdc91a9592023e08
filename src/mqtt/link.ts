import { EventEmitter } from 'node:events';
import type { Followed } from '../conditions/news.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import { Once } from '../util/once.ts';
import { type Broker, Connection } from './connection.ts';
import { FollowedFilter } from './incoming/followed-filter.ts';
import type { Listener, Wanted } from './incoming/interests.ts';
import type { Outbox } from './outgoing/outbox.ts';
import type { Parts } from './parts.ts';
import type { Endpoint } from './wire/dial.ts';
import { explain } from './wire/explain.ts';
import { OptionalRequests } from './wire/optional-requests.ts';
import { Retry } from './wire/retry.ts';

/** The agent's connection to one of its brokers, made again for as long as it takes. */
export class Link extends EventEmitter<{ connected: []; lost: [] }> {
  readonly outbox: Outbox;
  readonly #parts: Parts;
  readonly #retry: Retry;
  /** By URL. */
  readonly #brokers = new Map<string, Broker>();
  readonly #warned = new Once();
  #connection: Connection | undefined;
  #stopped = false;

  constructor(parts: Parts) {
    super();
    this.outbox = parts.outbox;
    this.#parts = parts;
    this.#retry = new Retry(parts.identity.client_id, parts.log);
    // A last will that came late, or a twin's, must not stand while we are here.
    const feature = 'undoing a last will that comes late';
    this.listen({ filter: parts.topics.status, feature, qos: 0 }, ({ payload }, replayed) => {
      if (!replayed && String(payload) === 'offline') this.#connection?.setStatus('online');
    });
  }

  get online(): boolean {
    return this.#connection?.online ?? false;
  }

  /** Subscribes to what the agent can do without. Call it before `start`. Replays are heard before the outbox sends. */
  listen(wanted: Wanted & { readonly feature: string }, listener: Listener): void {
    this.#parts.interests.add({ ...wanted, listener });
  }

  /** Subscribes to a filter, and tells what its messages mean across outages. Call it before `start`. */
  follow(follower: Followed): void {
    const { interests, memory } = this.#parts;
    const { filter, feature } = follower;
    const known = interests.followed.find((each) => each.filter === filter);
    const followed = known ?? new FollowedFilter(filter, memory.follow(filter));
    followed.followers.push(follower);
    // At QoS 0 the broker queues nothing, so a busy topic cannot crowd out the commands.
    interests.add({ filter, feature, qos: 0, followed: known ? undefined : followed });
  }

  start(): void {
    this.#connect(0);
  }

  /** Carries out the commands that it has acknowledged, and takes no more. Call it before the last state is stored. */
  stopTaking(): void {
    this.#connection?.stopTaking();
  }

  /** Sends the last states and `offline`, and connects no more. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#retry.cancel();
    await this.#connection?.close();
  }

  /** Tries the broker at this place in the list, and arranges the next attempt when that has ended. */
  async #connect(place: number): Promise<void> {
    const { log } = this.#parts;
    let endpoints: readonly Endpoint[];
    try {
      endpoints = this.#parts.endpoints();
    } catch (error) {
      return this.#retry.failed(`cannot connect: ${explain(error)}`, () => this.#connect(0));
    }
    const endpoint = endpoints[place] as Endpoint;
    const broker = this.#brokers.get(endpoint.url) ?? { optional: new OptionalRequests(log) };
    this.#brokers.set(endpoint.url, broker);
    const { optional } = broker;

    // A paused request is asked for again on a new connection, as only a handshake can sort its replays.
    let isRenewing = false;
    const renewal = new DeadlineTimer(() => {
      isRenewing = now() >= optional.retryAt;
      if (isRenewing) connection.close();
      else renewal.set(optional.retryAt);
    });
    const connection = new Connection(endpoint, broker, this.#parts, {
      online: () => this.emit('connected'),
      announced: () => {
        this.#retry.succeeded();
        renewal.set(optional.retryAt);
      },
      warning: (line) => this.#warned.isFirst(line) && log.warn(line),
    });
    this.#connection = connection;
    const { cause, reason, announced } = await connection.run();
    this.#connection = undefined;
    renewal.set(Infinity);
    if (this.#stopped) return;

    this.emit('lost');
    const problem = `${announced ? 'lost' : 'cannot connect to'} ${endpoint.url}: ${reason}`;
    const hasLearned = optional.closed(isRenewing ? undefined : cause);
    if (isRenewing || (hasLearned && !announced)) this.#retry.soon(() => this.#connect(place));
    else if (announced || place + 1 === endpoints.length) this.#retry.failed(problem, () => this.#connect(0));
    else this.#retry.moveOn(problem, () => this.#connect(place + 1));
  }
}
