import { hash } from 'node:crypto';
import * as v from 'valibot';
import { covers } from '../../util/filters.ts';
import type { Delivery } from '../wire/channel.ts';

/** A longer topic is not remembered, so that no sender can make the state file huge. */
const LONGEST_TOPIC = 512;
/** Withdrawals are remembered only in case the broker falls back to an older save, so a few will do. */
const MOST_WITHDRAWALS = 64;
/** The digest of an empty payload, which withdraws a retained message. */
const EMPTY = '';

/** What it would mean if the broker did not replay a message. */
const standing = v.picklist([
  // The broker has it. If it goes, someone withdrew it.
  'held',
  // It may go by itself, as it has an expiry or the broker has lost its data.
  'loose',
  // The broker is back at a time before it. It may be gone, or an older message may be in its place.
  'outdated',
  // It came live over MQTT 3.1.1, and may never have been retained. Its absence alone means nothing.
  'unflagged',
  // It was found to be gone before.
  'lost',
]);

/** The store is in no hurry to write fields named `heard_…`, so a command that differs only in its id costs no write. */
const entry = v.object({
  topic: v.string(),
  /** For a command, a digest of what it asks. Nothing reads it: it is here so that a new command is written at once. */
  command: v.optional(v.string()),
  standing,
  /** A digest of the payload. */
  heard_payload: v.string(),
  /** The `alive_at` of the newest `info` that the broker had when this came. */
  heard_after: v.number(),
});

export const storedLedger = v.object({ filters: v.array(v.string()), entries: v.array(entry) });

type Entry = v.InferOutput<typeof entry>;
type Retained = Pick<Delivery, 'topic' | 'payload' | 'properties'>;

/**
 * What a replay is to the agent. `repeated`: it has counted before. `changed`: it was published during the
 * outage. `unknown`: nothing tells which.
 */
export type Verdict = 'repeated' | 'changed' | 'unknown';

/** A retained message that the broker no longer has. */
export interface Absence {
  readonly topic: string;
  readonly kind: 'withdrawn' | 'lost';
}

export interface LedgerOptions {
  /** How many retained messages it remembers. The one that was heard longest ago gives way. */
  readonly room: number;
  /** The `alive_at` of the newest `info` that the broker is known to have. */
  readonly confirmedAt: () => number;
  readonly onChange?: () => void;
}

const digest = (data: string | Buffer): string =>
  data.length ? hash('sha256', data, 'base64url').slice(0, 12) : EMPTY;

const standingOf = ({ properties }: Retained): Entry['standing'] =>
  properties?.messageExpiryInterval === undefined ? 'held' : 'loose';

const isExpected = ({ heard_payload, standing }: Entry): boolean =>
  heard_payload !== EMPTY && standing !== 'lost' && standing !== 'unflagged';

/** The last retained message that was heard on each topic, so that none counts twice and none goes unnoticed. */
export class Ledger {
  readonly #options: LedgerOptions;
  /** For these filters, every retained message is in the ledger. */
  #complete: readonly string[] = [];
  /** By topic. The newest comes last. */
  readonly #entries = new Map<string, Entry>();
  /** The topics of the entries that are withdrawals. */
  readonly #withdrawals = new Set<string>();

  constructor(options: LedgerOptions) {
    this.#options = options;
  }

  get topics(): Iterable<string> {
    return this.#entries.keys();
  }

  /** The topics on which the broker should have a message to replay. */
  get expected(): string[] {
    return [...this.#entries.values()].filter(isExpected).map(({ topic }) => topic);
  }

  snapshot(): v.InferOutput<typeof storedLedger> {
    return { filters: [...this.#complete], entries: [...this.#entries.values()] };
  }

  restore({ filters, entries }: v.InferOutput<typeof storedLedger>): void {
    this.#complete = filters;
    for (const each of entries.toSorted((a, b) => a.heard_after - b.heard_after)) this.#add(each);
  }

  /** Whether this very message is the last that was heard on its topic. */
  has({ topic, payload }: Retained): boolean {
    return this.#entries.get(topic)?.heard_payload === digest(payload);
  }

  verdictOn(replay: Retained): Verdict {
    const { topic } = replay;
    if (this.has(replay)) return 'repeated';
    // The broker is back at an earlier time, so whatever it has on this topic is taken for an old message.
    if (this.#entries.get(topic)?.standing === 'outdated') return 'repeated';
    const wouldKnow = topic.length <= LONGEST_TOPIC && this.#complete.some((filter) => covers(filter, topic));
    return wouldKnow ? 'changed' : 'unknown';
  }

  /** Takes note of a message that was retained. `command` is what it asks, if it is a command. */
  note(message: Retained, command?: unknown, standing = standingOf(message)): void {
    const { topic, payload } = message;
    if (topic.length > LONGEST_TOPIC || (!payload.length && !this.#entries.has(topic))) return;
    this.#add({
      topic,
      command: command === undefined ? undefined : digest(JSON.stringify(command)),
      standing,
      heard_payload: digest(payload),
      heard_after: this.#options.confirmedAt(),
    });
    this.#options.onChange?.();
  }

  /** Takes note of a live message over MQTT 3.1.1, which does not tell whether it was retained. */
  noteUnflagged(message: Retained): void {
    const former = this.#entries.get(message.topic);
    const hasOther = former !== undefined && isExpected(former);
    if (!hasOther || !message.payload.length) this.note(message, undefined, 'unflagged');
  }

  /** Takes note of a replay. One that is known keeps its time, unless the broker had lost it. */
  noteReplay(replay: Retained, command?: unknown): void {
    const former = this.#entries.get(replay.topic);
    if (former && former.standing !== 'lost' && this.has(replay)) this.#stand(former, standingOf(replay));
    else this.note(replay, command);
  }

  /**
   * Takes the `alive_at` of the `info` that the broker had kept, which tells how much else it has kept. A loss
   * concerns an `unflagged` message too: it may have been retained, and an indicator must not stay lit in doubt.
   * An older save may bring back what was `lost`, so that is outdated like any other.
   */
  review(aliveAt: number | undefined): void {
    for (const each of this.#entries.values()) {
      if (aliveAt !== undefined && this.#mayLack(each, aliveAt)) this.#stand(each, 'outdated');
      else if (aliveAt === undefined && each.standing !== 'lost') this.#stand(each, 'loose');
    }
  }

  /** Given where the broker has replayed nothing, returns the messages that are newly gone. */
  noteAbsences(isAbsent: (topic: string) => boolean): Absence[] {
    const absences: Absence[] = [];
    for (const each of [...this.#entries.values()].filter(({ topic }) => isAbsent(topic))) {
      const { topic, standing } = each;
      if (isExpected(each)) absences.push({ topic, kind: standing === 'held' ? 'withdrawn' : 'lost' });
      if (standing === 'loose' || standing === 'outdated') this.#stand(each, 'lost');
      else if (isExpected(each)) this.note({ topic, payload: Buffer.alloc(0) });
    }
    return absences;
  }

  /**
   * Forgets what lies outside the filters of a new connection. `complete` says that it will be told of every
   * retained message inside them, which takes MQTT 5.
   */
  cover(filters: readonly string[], complete: boolean): void {
    const before = String(this.#complete);
    this.#complete = complete ? filters.toSorted() : [];
    if (String(this.#complete) !== before) this.#options.onChange?.();
    const confirmedAt = this.#options.confirmedAt();
    for (const each of this.#entries.values()) {
      if (!filters.some((filter) => covers(filter, each.topic))) this.#remove(each.topic);
      // Nothing is newer than this connection, though it seems so if the wall clock was set back.
      else if (each.heard_after > confirmedAt)
        this.#entries.set(each.topic, { ...each, heard_after: confirmedAt });
    }
  }

  /** If the broker has had a newer `info`, it is back at a save, which may lie before all that followed the one it kept. */
  #mayLack({ heard_after }: Entry, aliveAt: number): boolean {
    return aliveAt < heard_after || (aliveAt === heard_after && aliveAt < this.#options.confirmedAt());
  }

  #add(entry: Entry): void {
    this.#remove(entry.topic);
    this.#entries.set(entry.topic, entry);
    if (entry.heard_payload === EMPTY) this.#withdrawals.add(entry.topic);
    if (this.#withdrawals.size > MOST_WITHDRAWALS) this.#remove(oldestOf(this.#withdrawals));
    while (this.#entries.size - this.#withdrawals.size > this.#options.room) {
      const oldest = oldestOf(this.#entries);
      this.#remove(oldest);
      // Otherwise its next replay would pass for a change.
      this.#complete = this.#complete.filter((filter) => !covers(filter, oldest));
    }
  }

  #remove(topic: string): void {
    this.#entries.delete(topic);
    this.#withdrawals.delete(topic);
  }

  #stand(entry: Entry, standing: Entry['standing']): void {
    if (entry.standing === standing) return;
    this.#entries.set(entry.topic, { ...entry, standing });
    this.#options.onChange?.();
  }
}

const oldestOf = (topics: Set<string> | Map<string, Entry>): string => topics.keys().next().value as string;
