import type { Followed, News } from '../../conditions/news.ts';
import { covers } from '../../util/filters.ts';
import type { Ledger } from '../memory/ledger.ts';
import type { Delivery } from '../wire/channel.ts';
import type { Findings, Habits } from './handshake.ts';

/** Turns the messages of one filter into news for all who follow it. */
export class FollowedFilter {
  readonly filter: string;
  readonly followers: Followed[] = [];
  readonly #ledger: Ledger;

  constructor(filter: string, ledger: Ledger) {
    this.filter = filter;
    this.#ledger = ledger;
  }

  /** Takes a message that came while the agent was online. */
  receive(delivery: Delivery, { asPublished }: Habits): void {
    const { topic, payload, retain } = delivery;
    if (asPublished) {
      this.#tell({ kind: 'live', topic, payload, retain });
      if (retain) this.#ledger.note(delivery);
    } else if (retain) {
      this.#tell({ kind: 'replayed', topic, payload });
      this.#ledger.noteReplay(delivery);
    } else {
      this.#tell({ kind: 'live', topic, payload });
      this.#ledger.noteUnflagged(delivery);
    }
  }

  /** Tells what the replays of a new connection show of the outage, which began at `at`. */
  receiveReplays(allReplays: readonly Delivery[], findings: Findings, at: number): void {
    const ledger = this.#ledger;
    const refusal = findings.refusalOf(this.filter);
    for (const follower of this.followers) follower.subscribed(refusal);

    const replays = allReplays.filter(({ topic }) => covers(this.filter, topic));
    const news = replays.map((replay): News => {
      const { topic, payload } = replay;
      const verdict = findings.asPublished ? ledger.verdictOn(replay) : 'unknown';
      if (verdict === 'changed') return { kind: verdict, topic, payload, at };
      return { kind: verdict === 'unknown' ? 'replayed' : verdict, topic, payload };
    });
    // Without a subscription nothing came, so the ledger stays as it is until there is one.
    if (refusal === undefined) ledger.cover([this.filter], findings.asPublished);
    const absences = ledger.noteAbsences(findings.isAbsent);
    for (const replay of replays) ledger.noteReplay(replay);
    for (const each of [...absences, ...news]) this.#tell(each);
  }

  #tell(news: News): void {
    for (const follower of this.followers) follower.hear(news);
  }
}
