import { Failure } from '../../util/failure.ts';
import type { Channel } from '../wire/channel.ts';
import { adviceOn, reasonText } from '../wire/explain.ts';
import type { OptionalRequest, OptionalRequests } from '../wire/optional-requests.ts';
import { inPackets } from '../wire/subscribe.ts';
import type { Inbox } from './inbox.ts';
import type { Wanted } from './interests.ts';

export interface SubscriberOptions {
  readonly channel: Channel;
  readonly inbox: Inbox;
  readonly optional: OptionalRequests;
}

/** Makes one connection's subscriptions, so that a refusal costs no more than what was refused. */
export class Subscriber {
  /** The filters that the session may have now. */
  readonly held = new Set<string>();
  /** Those that the session has from before, with other options than are wanted. */
  readonly toRenew = new Set<string>();
  /** Those that this connection was granted, even if it has let them go again. */
  readonly granted = new Set<string>();
  /** Why each of the others was not granted. */
  readonly problems = new Map<string, string>();
  readonly #options: SubscriberOptions;

  constructor(options: SubscriberOptions) {
    this.#options = options;
  }

  /** Throws a Failure if any is refused. */
  async require(wanted: readonly Wanted[]): Promise<void> {
    for (const packet of inPackets(wanted)) {
      const refused = await this.#subscribe(packet);
      const [code] = refused.values();
      if (code === undefined) continue;
      const filters = [...refused.keys()];
      const advice = `${adviceOn(filters)} (${reasonText(code)})`;
      throw new Failure(`the broker refused the subscription to ${filters.join(', ')}: ${advice}`);
    }
  }

  /** Subscribes to as many as the broker allows. */
  async request(wanted: readonly Wanted[]): Promise<void> {
    const { optional } = this.#options;
    const isSuspect = (each: Wanted): boolean => optional.isSuspect(requestFor(each));
    const allowed = wanted.filter((each) => {
      const problem = optional.whyPaused(requestFor(each));
      if (problem) this.problems.set(each.filter, problem);
      return !problem;
    });
    const trusted = allowed.filter((each) => !isSuspect(each));
    // Rights mostly go by the first level, and aedes keeps a forbidden filter that shares a packet with an allowed one.
    for (const level of new Set(trusted.map(firstLevelOf))) {
      for (const packet of inPackets(trusted.filter((each) => firstLevelOf(each) === level))) {
        const refused = await optional.during(packet.map(requestFor), this.#subscribe(packet));
        for (const each of packet) {
          if (refused.has(each.filter)) optional.refusedWithOthers(requestFor(each));
          else optional.granted(requestFor(each));
        }
      }
    }

    for (const each of allowed.filter(isSuspect)) {
      const request = requestFor(each);
      const [code] = (await optional.during([request], this.#subscribe([each]))).values();
      if (code === undefined) optional.granted(request);
      else this.problems.set(each.filter, optional.refused(request, reasonText(code)));
    }
  }

  /** Ends those of these subscriptions that the session has. */
  async release(filters: readonly string[]): Promise<void> {
    await this.#options.channel.unsubscribe(filters.filter((filter) => this.held.has(filter)));
    for (const filter of filters) this.held.delete(filter);
  }

  /** Sends one packet, and resolves to the reason code of each filter that is refused. */
  async #subscribe(packet: readonly Wanted[]): Promise<Map<string, number>> {
    const { channel, inbox } = this.#options;
    const filters = packet.map(({ filter }) => filter);
    // Mosquitto keeps a subscription's options when it is made again, so to change them it must end first.
    channel.unsubscribe(filters.filter((filter) => this.toRenew.delete(filter))).catch(() => {});
    for (const filter of filters) this.held.add(filter);
    inbox.subscribed.push(...filters);
    const refused = await channel.subscribe(
      packet.map(({ filter, qos = 1 }) => ({ filter, qos, rap: channel.passesRetainFlag })),
    );
    for (const filter of filters) {
      if (refused.has(filter)) this.held.delete(filter);
      else this.granted.add(filter);
    }
    return refused;
  }
}

const firstLevelOf = ({ filter }: Wanted): string | undefined => filter.split('/')[0];

function requestFor({ filter, feature }: Wanted): OptionalRequest {
  return { key: `subscribe ${filter}`, action: 'the subscription to', topic: filter, feature };
}
