/** What the agent does on brokers whose wildcards fall short: it names each topic that it can know. */

import type { KnownTopics } from '../../protocol/known-topics.ts';
import { covers, hasWildcards, withoutDots } from '../../util/filters.ts';
import { inPackets } from '../wire/subscribe.ts';
import type { Inbox } from './inbox.ts';
import type { Wanted } from './interests.ts';
import type { Subscriber } from './subscriber.ts';

/** AWS IoT Core's limit for one connection. */
const MOST_SUBSCRIPTIONS = 50;

/** For a broker that announces that it takes no wildcard: each filter gives way to the topics below it. */
export function withoutWildcards(wanted: readonly Wanted[], known: KnownTopics): Wanted[] {
  const topics = known.topics([]);
  const named = wanted.flatMap((each) =>
    hasWildcards(each.filter)
      ? topics.filter((topic) => covers(each.filter, topic)).map((filter) => ({ ...each, filter }))
      : each,
  );
  return [...new Map(named.map((each) => [each.filter, each])).values()];
}

/** Lasting subscriptions for what a wildcard misses: a name with a dot on RabbitMQ, and `profile` for `profile/#` on AWS IoT Core. */
export function standInsFor(known: KnownTopics): string[] {
  return [...known.dotted().map(withoutDots), ...known.parents()];
}

/** RabbitMQ and AWS IoT Core send no replay for a wildcard, so this subscribes to each topic for a moment. */
export async function lookByName(
  subscriber: Subscriber,
  { known, inbox }: { known: KnownTopics; inbox: Inbox },
  awaitReplays: () => Promise<void>,
): Promise<void> {
  const request = (filters: string[]): Promise<void> =>
    subscriber.request(filters.map((filter) => ({ filter })));
  const granted = [...subscriber.granted];
  await request(standInsFor(known));

  const asked = new Set([...granted, ...standInsFor(known)]);
  const isDue = (topic: string): boolean => !asked.has(topic) && granted.some((each) => covers(each, topic));
  // What is found can name more, as a command names its profile.
  const due = (): string[] => known.topics(inbox.replays.values()).filter(isDue);
  for (let topics = due(); topics.length; topics = due()) {
    for (const round of inPackets(topics, Math.max(1, MOST_SUBSCRIPTIONS - subscriber.held.size))) {
      for (const topic of round) asked.add(topic);
      await request(round);
      await awaitReplays();
      await subscriber.release(round);
    }
  }
  // To RabbitMQ a name with a dot and its stand-in are one subscription, which has just been ended.
  // RabbitMQ 4 makes it again only after an UNSUBSCRIBE of the stand-in.
  const undotted = known.dotted().map(withoutDots);
  await subscriber.release(undotted);
  await request(undotted);
}
