import { OFFLINE } from '../../agent/layers.ts';
import type { ResultPayload } from '../../protocol/reports.ts';
import { now } from '../../util/clock.ts';
import { covers } from '../../util/filters.ts';
import { firstOf } from '../../util/words.ts';
import type { Findings } from '../incoming/handshake.ts';
import type { Backlog } from '../incoming/inbox.ts';
import type { Parts } from '../parts.ts';
import type { Delivery } from '../wire/channel.ts';
import { inOrder, replay } from './replay.ts';
import { definitionIn, ruleFor, startOf } from './rules.ts';

type Needs = Pick<
  Parts,
  'agent' | 'dispatcher' | 'memory' | 'results' | 'topics' | 'retainedCommands' | 'log'
>;

const MOST_LISTED = 10;
/** A broker does not say when its queue has overflowed, but no broker's queue is this short. */
const SURELY_NOT_FULL = 10;

/** Carries out commands, so that after an outage the LEDs show what they would had the agent never been away. */
export class Commands {
  readonly #parts: Needs;
  /** The topics of commands that were too old, until the log has been told. */
  readonly #expired: string[] = [];
  #isFirstConnection = true;

  constructor(parts: Needs) {
    this.#parts = parts;
  }

  /** Carries out a command that was published just now or, given `at`, as of that time. */
  receive(delivery: Delivery, at?: number): void {
    const { agent, dispatcher, log } = this.#parts;
    const result = dispatcher.dispatch(delivery, { at });
    if (result?.ok) log.debug(`carried out ${delivery.topic}`);
    // A flood of refused commands holds up timers, so the agent is to draw any edge that is overdue.
    else agent.catchUp();
    this.#conclude(delivery, result);
  }

  /** Applies replays that may have counted before, as far as they describe a state. */
  replay(replays: readonly Delivery[]): void {
    const { agent, dispatcher, results, retainedCommands, log } = this.#parts;
    if (retainedCommands !== 'ignore')
      for (const result of replay(replays, agent, dispatcher, log)) results.publish(result);
  }

  /** Carries out what waited at the broker. With no findings the handshake broke off, and its replays will come again. */
  receiveBacklog(backlog: Backlog, findings: Findings | undefined): void {
    const { dispatcher, memory, retainedCommands, log } = this.#parts;
    const { ledger } = memory;
    const countsOnce = retainedCommands === 'once' && findings?.asPublished;
    const queued = backlog.queued.filter((each) => !this.#isLeftOver(each));
    const replays = findings ? backlog.replays : [];
    // A command for what the settings lack is refused. It stays out of the ledger, and counts once they have it.
    const served = replays.filter(({ topic }) => dispatcher.serves(topic));

    // First come the replays of which nothing is known, as they may be the oldest.
    const isKnown = (each: Delivery): boolean =>
      dispatcher.serves(each.topic) &&
      (ledger.verdictOn(each) !== 'unknown' || this.#countedInFirstRelease(each, backlog));
    this.replay(countsOnce ? replays.filter((each) => !isKnown(each)) : replays);

    // Then comes the queue, in its order.
    if (countsOnce && queued.length) this.#aheadOfQueue(served, queued, backlog);
    for (const each of queued) this.#receiveLate(each);

    // Then come the retained commands that changed or went during the outage, and were not in the queue.
    const changes = findings ? this.#updateLedger(served, findings) : [];
    if (countsOnce && changes.length) {
      for (const each of inOrder(changes, dispatcher)) this.#receiveLate(each);
      const names = changes.map(({ topic, payload }) => (payload.length ? topic : `${topic} (withdrawn)`));
      log.info(`retained commands changed while the agent was away: ${firstOf(names, MOST_LISTED)}`);
    }

    // What came among the replays is newer than all of that.
    for (const each of backlog.unsure) {
      if (backlog.sessionPresent) this.#receiveLate(each);
      else this.receive(each);
    }
    memory.interrupted = !findings;
    if (findings) this.#isFirstConnection = false;
    this.#reportExpired();
  }

  /** A replay that an interrupted handshake did not acknowledge comes again in the queue. */
  #isLeftOver(queued: Delivery): boolean {
    const { interrupted, ledger } = this.#parts.memory;
    return interrupted && queued.retain && queued.dup && ledger.verdictOn(queued) !== 'changed';
  }

  /**
   * Release 0.1 had no ledger, and no `alive_at` in its `info`. But a retained command at QoS 1, on a topic that
   * it subscribed to, has either counted in the state that it stored or is in the queue.
   */
  #countedInFirstRelease({ topic, qos }: Delivery, { formerInfo, sessionPresent }: Backlog): boolean {
    const { agent, dispatcher, topics } = this.#parts;
    if (!formerInfo || formerInfo.alive_at !== undefined || !sessionPresent || qos === 0) return false;
    const hasState = agent.leds.all.some(
      ({ commanded, layers }) => commanded || layers.alerts.some(({ name }) => name !== OFFLINE),
    );
    const bases = [topics.base, ...formerInfo.groups];
    const subscribed = dispatcher.filters.filter((filter) =>
      bases.some((base) => filter.startsWith(`${base}/+/`)),
    );
    return hasState && subscribed.some((filter) => covers(filter, topic));
  }

  /** Carries out as much of the changed retained commands as belongs before the queue. */
  #aheadOfQueue(
    replays: readonly Delivery[],
    queued: readonly Delivery[],
    { sessionPresent }: Backlog,
  ): void {
    const { dispatcher, memory } = this.#parts;
    const inQueue = new Set(queued.filter(({ retain }) => retain).map(({ topic }) => topic));
    const changed = replays.filter((each) => memory.ledger.verdictOn(each) === 'changed');
    const mayHaveCrashed = this.#isFirstConnection && sessionPresent && queued.length < SURELY_NOT_FULL;
    for (const each of inOrder(changed, dispatcher).filter(({ topic }) => !inQueue.has(topic))) {
      // At QoS 1 it would be in the queue, had it come during the outage. So it came just before a crash.
      if (mayHaveCrashed && each.qos > 0) this.#receiveLate(each);
      // A queued command may play a profile that was not queued.
      else dispatcher.dispatch(each, { vet: definitionIn });
    }
  }

  /** Returns the replays that are changes, and an empty message for each command that was withdrawn. */
  #updateLedger(replays: readonly Delivery[], { asPublished, filters, isAbsent }: Findings): Delivery[] {
    const { dispatcher, memory } = this.#parts;
    const { ledger } = memory;
    const changed = replays.filter((each) => ledger.verdictOn(each) === 'changed');
    const wanted = [...dispatcher.filters, ...dispatcher.optionalFilters.map(({ filter }) => filter)];
    const granted = filters.filter((filter) => wanted.some((each) => covers(each, filter)));
    // Without the retain flag on live messages, no ledger of commands can be kept.
    ledger.cover(asPublished ? granted : [], asPublished);
    const withdrawals = ledger
      .noteAbsences(isAbsent)
      .filter(({ kind }) => kind === 'withdrawn')
      .map(({ topic }): Delivery => ({ topic, payload: Buffer.alloc(0), retain: true, qos: 0, dup: false }));
    if (asPublished) for (const each of replays) ledger.noteReplay(each, dispatcher.read(each));
    return [...withdrawals, ...changed];
  }

  /** Carries out a command that was sent during the outage. One that is over by now still replaces what it would have. */
  #receiveLate(delivery: Delivery): void {
    const { agent, dispatcher, memory } = this.#parts;
    const { topic, properties } = delivery;
    const command = dispatcher.read(delivery);
    const from = command ? ruleFor(command).ifMissed : 'arrival';
    if (from === 'outage') return void this.receive(delivery, memory.heardAt);
    const span = command && from !== 'arrival' ? from(command, agent) : undefined;
    if (!span || span.lifetimeMs === Infinity) return void this.receive(delivery);

    // Home Assistant's flash is carried out as a `ttl_ms`, but promises nothing.
    const hasTtl = span.hasTtl && dispatcher.route(topic)?.kind !== 'set';
    const at = startOf({ ...span, hasTtl, expiryS: properties?.messageExpiryInterval }, memory);
    const result = dispatcher.dispatch(delivery, { at });
    if (!result?.ok || at + span.lifetimeMs > now()) return void this.#conclude(delivery, result);
    const message = `it lasts ${span.lifetimeMs} ms, and may have waited at the broker for longer`;
    this.#expired.push(topic);
    this.#conclude(delivery, { ok: false, topic, id: result.id, error: { code: 'expired', message } });
  }

  /** Answers a command, and enters it in the ledger if it was retained. */
  #conclude(delivery: Delivery, result: ResultPayload | undefined): void {
    const { dispatcher, memory, results } = this.#parts;
    results.publish(result, delivery.properties);
    if (delivery.retain && dispatcher.serves(delivery.topic))
      memory.ledger.note(delivery, dispatcher.read(delivery));
  }

  /** They share one line, as a long queue would use up the log's allowance. */
  #reportExpired(): void {
    const expired = this.#expired.splice(0);
    if (!expired.length) return;
    const topics = firstOf([...new Set(expired)], MOST_LISTED);
    this.#parts.log.info(`dropped as too old: ${expired.length} of the commands that waited, on ${topics}`);
  }
}
