import { KnownTopics } from '../protocol/known-topics.ts';
import { infoPayload } from '../protocol/payloads.ts';
import { Commands } from './commands/commands.ts';
import { Interests } from './incoming/interests.ts';
import { Receiver } from './incoming/receiver.ts';
import { Link } from './link.ts';
import { Memory } from './memory/memory.ts';
import { bridge } from './outgoing/bridge.ts';
import { Outbox } from './outgoing/outbox.ts';
import { Presence } from './outgoing/presence.ts';
import { Results } from './outgoing/results.ts';
import type { ConnectionOptions, Served } from './parts.ts';

/** A link that carries the agent's commands and states. It dials once it is started. */
export function createLink(options: ConnectionOptions, served: Served): Link {
  const { agent, dispatcher, store, topics, identity, log } = served;
  const [memory, outbox, interests] = [new Memory(store), new Outbox(log), new Interests()];
  const parts = { ...options, ...served, memory, outbox, interests };
  const known = new KnownTopics({
    ...served,
    groups: identity.groups,
    remembered: () => memory.ledger.topics,
  });
  const presence = new Presence(parts, () => infoPayload(agent, identity));
  const results = new Results(parts);
  const commands = new Commands({ ...parts, results });
  const receiver = new Receiver({ ...parts, commands, presence });

  interests.add({ filter: topics.info, listener: (message, replayed) => replayed || presence.hear(message) });
  for (const filter of dispatcher.filters) interests.add({ filter, commands: true });
  for (const optional of dispatcher.optionalFilters) interests.add({ ...optional, commands: true });
  for (const filter of known.dotted()) interests.expectDots(filter);

  const link = new Link({ ...parts, known, presence, results, commands, receiver });
  bridge(agent, link, topics);
  return link;
}
