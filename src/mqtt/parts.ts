import type { Agent } from '../agent/agent.ts';
import type { Dispatcher } from '../protocol/dispatcher.ts';
import type { KnownTopics } from '../protocol/known-topics.ts';
import type { Identity } from '../protocol/reports.ts';
import type { Topics } from '../protocol/topics.ts';
import type { Store } from '../store/store.ts';
import type { Log } from '../util/log.ts';
import type { Commands } from './commands/commands.ts';
import type { Interests } from './incoming/interests.ts';
import type { Receiver } from './incoming/receiver.ts';
import type { Memory } from './memory/memory.ts';
import type { Outbox } from './outgoing/outbox.ts';
import type { Presence } from './outgoing/presence.ts';
import type { Results } from './outgoing/results.ts';
import type { Endpoint } from './wire/dial.ts';

/** What the settings say of the connection. */
export interface ConnectionOptions {
  /** Asked at each attempt, so that a corrected password or renewed certificate needs no restart. */
  readonly endpoints: () => readonly Endpoint[];
  readonly keepaliveS: number;
  readonly cleanSession: boolean;
  /** How late a replay may come. EMQX 5 sends replays from a pool of their own, which live messages overtake. */
  readonly retainedWaitMs: number;
  readonly retainedCommands: 'once' | 'apply' | 'ignore';
}

/** What a link serves. */
export interface Served {
  readonly agent: Agent;
  readonly dispatcher: Dispatcher;
  readonly store: Store;
  readonly topics: Topics;
  readonly identity: Identity;
  readonly log: Log;
}

/** All that outlives a connection. Each class of this folder picks the parts that it needs. */
export interface Parts extends ConnectionOptions, Served {
  readonly memory: Memory;
  readonly known: KnownTopics;
  readonly interests: Interests;
  readonly receiver: Receiver;
  readonly commands: Commands;
  readonly outbox: Outbox;
  readonly presence: Presence;
  readonly results: Results;
}
