import type { Agent } from '../agent/agent.ts';
import type { Dispatcher } from '../protocol/dispatcher.ts';
import { KnownTopics } from '../protocol/known-topics.ts';
import { infoPayload } from '../protocol/payloads.ts';
import type { Identity } from '../protocol/reports.ts';
import type { Topics } from '../protocol/topics.ts';
import type { Store } from '../store/store.ts';
import type { Log } from '../util/log.ts';
import { Commands } from './commands/commands.ts';
import { Interests } from './incoming/interests.ts';
import { Receiver } from './incoming/receiver.ts';
import { Link, type LinkParts } from './link.ts';
import { Memory } from './memory/memory.ts';
import { bridge } from './outgoing/bridge.ts';
import { Outbox } from './outgoing/outbox.ts';
import { Presence } from './outgoing/presence.ts';
import { Results } from './outgoing/results.ts';

/** What the settings say of the connection. */
export type ConnectionOptions = Pick<
  LinkParts,
  'endpoints' | 'keepaliveS' | 'cleanSession' | 'retainedWaitMs' | 'rule'
>;

/** What a connection serves. */
export interface Parts {
  readonly agent: Agent;
  readonly dispatcher: Dispatcher;
  readonly store: Store;
  readonly topics: Topics;
  readonly identity: Identity;
  readonly log: Log;
}

/** A link that carries the agent's commands and states. It dials once it is started. */
export function createLink(options: ConnectionOptions, parts: Parts): Link {
  const { agent, dispatcher, store, topics, identity, log } = parts;
  const { groups, client_id: clientId } = identity;

  const memory = new Memory(store);
  const outbox = new Outbox(log);
  const info = (): object => infoPayload(agent, identity);
  const presence = new Presence({ topics, identity, info, memory }, outbox, log);
  const known = new KnownTopics({ ...parts, groups, remembered: () => memory.ledger.topics });

  const interests = new Interests();
  interests.add({ filter: topics.info, listener: (message, replayed) => replayed || presence.hear(message) });
  for (const filter of dispatcher.filters) interests.add({ filter, commands: true });
  for (const optional of dispatcher.optionalFilters) interests.add({ ...optional, commands: true });
  for (const filter of known.dotted()) interests.expectDots(filter);

  const listensOn = (topic: string): boolean => interests.audienceOf(topic).subscriptions > 0;
  const results = new Results({ outbox, topics, groups, listensOn, log });
  const commands = new Commands({ ...parts, memory, results, rule: options.rule });
  const receiver = new Receiver({ topics, interests, commands, memory, presence });
  const together = (deliver: () => void): void => agent.together(deliver);
  const shared = { clientId, topics, interests, known, receiver, memory, outbox, presence, log, together };
  const link = new Link({ ...options, ...shared });
  bridge(agent, link, topics);
  return link;
}
