import { uptime } from 'node:os';
import * as v from 'valibot';
import type { Store } from '../../store/store.ts';
import { now } from '../../util/clock.ts';
import { Ledger, storedLedger } from './ledger.ts';

/** Longer than any `ttl_ms`. */
const LONG_AGO_MS = 10 * 366 * 86_400_000;
const MOST_COMMANDS = 4096;
/** For each followed filter. An alert keeps as many sources. */
const MOST_FOLLOWED_TOPICS = 1000;

const session = v.object({
  filters: v.array(v.string()),
  /** Whether they pass on the retain flag. Null if only some may, so that all must be made again. */
  as_published: v.nullable(v.boolean()),
});

const schema = v.object({
  session: v.optional(session),
  retained: v.object({ filters: storedLedger.entries.filters, commands: storedLedger.entries.entries }),
  heard_followed: v.optional(v.array(v.tuple([v.string(), storedLedger])), []),
  heard_at: v.number(),
  /** What `Memory.interrupted` says. */
  heard_in_part: v.boolean(),
});

type Stored = v.InferOutput<typeof schema>;

/** The subscriptions that the broker keeps for the agent. */
export type Session = v.InferOutput<typeof session>;

/** What the agent remembers of the broker from one connection, and one run, to the next. */
export class Memory {
  /** The `alive_at` of the newest `info` that the broker is known to have, in ms since 1970. */
  confirmedAt = 0;
  /** When the broker was last heard, with nothing left in its queue. */
  heardAt = now() - LONG_AGO_MS;
  /** When the link was known to be gone. */
  lostAt = this.heardAt;
  /** The last connection ended in its handshake, so the broker's queue may hold replays from it. */
  interrupted = false;
  /** The retained commands. */
  readonly ledger = new Ledger({
    room: MOST_COMMANDS,
    confirmedAt: () => this.confirmedAt,
    onChange: () => this.#noteChange(),
  });
  /** A ledger for each followed filter, and what was stored for those that have not asked for theirs. */
  readonly #followed = new Map<string, Ledger>();
  #storedFollowed = new Map<string, v.InferOutput<typeof storedLedger>>();
  #session: Session | undefined;
  readonly #noteChange: () => void;
  readonly #startedAt = now();

  constructor(store: Pick<Store, 'attach'>) {
    this.#noteChange = store.attach({
      key: 'broker',
      schema,
      restore: (stored, { shiftMs }) => this.#restore(stored, shiftMs),
      snapshot: () => this.#snapshot(),
      dated: {
        hasTimesUpTo: (bootedAt) => this.heardAt <= bootedAt,
        moveBack: (ms, bootedAt) => {
          if (this.heardAt <= bootedAt) this.heardAt = this.lostAt = this.heardAt - ms;
        },
      },
    });
  }

  get session(): Session | undefined {
    return this.#session;
  }

  set session(session: Session) {
    if (JSON.stringify(session) === JSON.stringify(this.#session)) return;
    this.#session = session;
    this.#noteChange();
  }

  /** The topics on which the broker should have a message to replay. */
  get expected(): string[] {
    return this.#ledgers.flatMap((ledger) => ledger.expected);
  }

  /** Makes the ledger of a followed filter. It asks for no write, but is stored with what its messages changed. */
  follow(filter: string): Ledger {
    const ledger = new Ledger({ room: MOST_FOLLOWED_TOPICS, confirmedAt: () => this.confirmedAt });
    const stored = this.#storedFollowed.get(filter);
    if (stored) ledger.restore(stored);
    this.#storedFollowed.delete(filter);
    this.#followed.set(filter, ledger);
    return ledger;
  }

  /** Tells each ledger the `alive_at` of the `info` that the broker had kept. */
  review(aliveAt: number | undefined): void {
    for (const ledger of this.#ledgers) ledger.review(aliveAt);
  }

  /**
   * The disk is not written each time that the broker is heard. After a crash, the `alive_at` that the broker
   * has retained knows better. The wall clock may have stood still between two boots, so it is not believed across one.
   */
  recall(aliveAt: number | undefined): void {
    if (this.heardAt > this.#startedAt) return;
    const bootedAt = now() - uptime() * 1000;
    const sameBoot = this.heardAt > bootedAt;
    // One write in each boot lets the next run know that it is in the same boot.
    if (!sameBoot) this.#noteChange();
    if (aliveAt === undefined || aliveAt > Date.now()) return;
    const byWallClock = now() - (Date.now() - aliveAt);
    this.heardAt = Math.max(this.heardAt, Math.min(byWallClock, sameBoot ? this.#startedAt : bootedAt));
    this.lostAt = this.heardAt;
  }

  get #ledgers(): Ledger[] {
    return [this.ledger, ...this.#followed.values()];
  }

  #restore(stored: Stored, shiftMs: number): void {
    this.#session = stored.session;
    this.ledger.restore({ filters: stored.retained.filters, entries: stored.retained.commands });
    this.#storedFollowed = new Map(stored.heard_followed);
    this.heardAt = this.lostAt = Math.min(stored.heard_at + shiftMs, this.#startedAt);
    this.interrupted = stored.heard_in_part;
  }

  #snapshot(): Stored {
    const { filters, entries } = this.ledger.snapshot();
    return {
      session: this.#session,
      // In the order of their topics, a command that is sent again changes nothing in the file.
      retained: { filters, commands: entries.sort((a, b) => (a.topic < b.topic ? -1 : 1)) },
      heard_followed: [...this.#followed].map(([filter, ledger]) => [filter, ledger.snapshot()]),
      heard_at: Math.floor(this.heardAt),
      heard_in_part: this.interrupted,
    };
  }
}
