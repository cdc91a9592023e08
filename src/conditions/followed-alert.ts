import type { Agent } from '../agent/agent.ts';
import type { AlertSpec } from '../agent/options.ts';
import { now } from '../util/clock.ts';
import { covers, matchOf } from '../util/filters.ts';
import { type Condition, type Test, testsOf, testsValues } from './condition.ts';
import { Judge, type Readings, tellsSourcesApart } from './judge.ts';
import type { News } from './news.ts';
import type { Payload } from './payload.ts';
import { type Finding, Probe, type Problem } from './probe.ts';
import { MOST_SOURCES, passesNow, type Reading, toKeep, verdictOnKept } from './reading.ts';
import type { Source } from './source.ts';
import { numberIn } from './verdict.ts';

type Message = Extract<News, { payload: Buffer }>;

/** A further test or an `until`, with what it has read. */
export interface Other {
  readonly probe: Probe;
  readonly readings: Readings;
}

/** For each source that some news concerns: whether its cause is over, whatever the tests say. */
type Concerned = Map<Source, boolean>;

/** An alert that follows topics. It decides which news counts for which test, and has its sources judged. */
export class FollowedAlert {
  readonly spec: AlertSpec;
  readonly condition: Condition;
  readonly judge: Judge;
  readonly first: Probe;
  readonly further: readonly Other[];
  readonly until: Other | undefined;
  /** The source that was read last. */
  latest: Source | undefined;
  /** Whether a source was left out for lack of room. */
  overflowed = false;
  readonly #indicator: boolean;
  /** The latest time from which the silence of any source has counted. */
  #aliveAt: number | undefined;
  /** The sources that passed by what the broker had retained, at this connection. */
  readonly #caughtUp = new Set<Source>();

  constructor(spec: AlertSpec, condition: Condition, agent: Agent, commanded: () => void) {
    this.spec = spec;
    this.condition = condition;
    this.#indicator = spec.indicator ?? false;
    this.judge = new Judge(spec, condition, agent, commanded);
    this.first = new Probe(condition);
    this.further = [...this.judge.further].map(([test, readings]) => ({ probe: new Probe(test), readings }));
    this.until = condition.until && { probe: new Probe(condition.until), readings: new Map() };
  }

  /** The further tests and the `until`. */
  get others(): readonly Other[] {
    return this.until ? [...this.further, this.until] : this.further;
  }

  /** Of the tests that have no value, why. */
  get problems(): Problem[] {
    return [this.first, ...this.others.map(({ probe }) => probe)].flatMap(({ problem }) => problem ?? []);
  }

  /** A topic that fits two of its filters is told of twice. This gives the one filter to heed. */
  filterFor(topic: string): string | undefined {
    return testsOf(this.condition).find((test) => covers(test.topic, topic))?.topic;
  }

  /** All the tests read a message before any source is judged, so that none sees half of it. */
  hear(message: Message, payload: Payload): void {
    if (this.#isWithdrawal(message)) return void this.withdraw(message.topic);
    const at = message.kind === 'changed' ? message.at : now();
    const concerned: Concerned = new Map();
    for (const other of this.further) {
      const finding = this.#readOther(other, message, payload, false);
      const { test } = other.probe;
      if (finding)
        concern(concerned, this.judge.concernedBy(test, finding.name), this.#putsOut(finding, test));
    }
    const passed = this.#readFirst(message, payload, at, concerned);
    if (message.kind !== 'repeated') for (const source of concerned.keys()) source.spent = false;

    const wins = passed && this.judge.holds(passed, at) ? passed : undefined;
    if (wins && message.kind !== 'live') this.#caughtUp.add(wins);
    for (const source of this.#endedBy(message, payload)) {
      // Retained messages have no order, so what starts a source is taken as later than what would end it.
      const isLater = source === wins || (message.kind !== 'live' && this.#caughtUp.has(source));
      if (isLater || source.state === 'normal') continue;
      source.spent = true;
      concerned.set(source, true);
    }
    this.#judgeAll(concerned, at);
    if (wins && this.condition.event) this.judge.occur(wins, at);
  }

  /** Someone has withdrawn a topic's retained message, so its sources are forgotten. An event stays. */
  withdraw(topic: string): void {
    const concerned = this.#dropReadings((reading) => reading.topic === topic, this.#indicator);
    const match = matchOf(this.condition.topic, topic);
    if (match !== undefined && !this.condition.event) {
      const { roster } = this.judge;
      for (const source of this.condition.per ? [...roster.all] : [roster.find(match)]) {
        if (source?.topic !== topic) continue;
        source.loseValue();
        // A source that is still awaited may go on holding by its silence.
        if (!this.#awaitsOneSource) source.heardAt = undefined;
        concerned.set(source, !this.judge.holds(source, now()));
      }
    }
    this.#judgeAll(concerned, now());
    this.awaitSource();
  }

  /** What is known of a filter's topics, or of all, may be untrue by now. An indicator loses those values. */
  doubt(filter?: string): void {
    if (!this.#indicator) return;
    const isInDoubt = ({ topic }: Reading): boolean =>
      filter === undefined || (topic !== undefined && covers(filter, topic));
    const concerned = this.#dropReadings(isInDoubt, true);
    const restsOnValue = testsValues(this.condition) || Boolean(this.condition.event);
    for (const source of this.judge.roster.all) {
      if (!isInDoubt(source)) continue;
      source.loseValue();
      if (restsOnValue) concerned.set(source, true);
    }
    if (restsOnValue && [...this.judge.roster.all].every(({ value }) => value === undefined))
      this.first.forget();
    for (const { probe, readings } of this.further) if (!readings.size) probe.forget();
    this.#judgeAll(concerned, now());
  }

  /** The link is gone, so the next retained messages are those of another connection. */
  disconnected(): void {
    this.#caughtUp.clear();
  }

  /** While a test of silence has no source, it has one with no name, so that "nothing ever came" still raises. */
  awaitSource(): void {
    const { roster } = this.judge;
    if (this.condition.silentMs === undefined) return;
    for (const { heardAt } of roster.all) if (heardAt !== undefined) return;
    const source = roster.find('') ?? roster.add('', undefined);
    if (!source) return;
    source.heardAt = this.#aliveAt ?? now();
    this.judge.judge(source, now());
  }

  /** Takes note of a source that was stored. They come in the order in which they were heard. */
  restored(source: Source): void {
    this.#noteLife(source);
    if (source.topic !== undefined) this.latest = source;
  }

  /** Whether the value that a source holds passes `until`, as it may after an edit of the limits. */
  isEndedByValue(source: Source, at: number): boolean {
    const { topic, per, path, until, event } = this.condition;
    if (!until || event || until.topic !== topic || until.per !== per || until.path !== path) return false;
    // As with a message that passes both, `when` wins.
    if (verdictOnKept(source, this.condition) === 'passes' && this.judge.holds(source, at)) return false;
    return verdictOnKept(source, until) === 'passes' && !this.judge.isSilent(source, at);
  }

  /** Whether it tests for the silence of one fixed topic. */
  get #awaitsOneSource(): boolean {
    return this.condition.silentMs !== undefined && !tellsSourcesApart(this.condition);
  }

  /** MQTT 3.1.1 does not tell whether an empty message was retained. It is then a value only to a test that awaits one. */
  #isWithdrawal(message: Message): boolean {
    if (message.payload.length) return false;
    if (message.kind !== 'live') return true;
    const awaitsEmpty = (test: Test): boolean => {
      if (test.path !== undefined || !covers(test.topic, message.topic)) return false;
      if (test.is?.includes('')) return true;
      if (test !== this.condition) return !testsValues(test);
      return this.#awaitsOneSource || Boolean(this.condition.event);
    };
    return message.retain ?? !testsOf(this.condition).some(awaitsEmpty);
  }

  /** Whether a message is news to a test that holds this reading of its topic. */
  #counts({ kind }: Message, { value }: Finding, held: Reading | undefined, isEvent: boolean): boolean {
    if (kind === 'live' || kind === 'changed') return true;
    if (isEvent) return false;
    return kind === 'repeated' ? held?.value === undefined : held?.value !== value;
  }

  /** Returns the source, if the message passes the first test. */
  #readFirst(message: Message, payload: Payload, at: number, concerned: Concerned): Source | undefined {
    const { event = false, gauge } = this.condition;
    const finding = find(this.first, message, payload);
    const known = finding && this.judge.roster.find(finding.name);
    if (!finding || !this.#counts(message, finding, known, event)) return undefined;
    if (finding.name !== '') this.#stopAwaiting();
    const passesAlone = passesNow({ passes: false }, finding.verdict, this.condition, this.#indicator);
    const source = known ?? this.judge.roster.add(finding.name, undefined, { isFault: passesAlone });
    this.overflowed ||= !source;
    if (!source) return undefined;

    if (this.#isSignOfLife(message, finding)) {
      source.heardAt = source.heard ? Math.max(source.heardAt ?? at, at) : at;
      source.heard = true;
    }
    source.heardAt ??= at;
    this.#noteLife(source);
    // A verdict from before cannot start what only this message may start.
    if (event || source.spent) source.passes = false;
    this.#keep(source, finding, message, this.condition);
    concern(concerned, [source], this.#putsOut(finding, this.condition));
    if (gauge) source.level = numberIn(finding.value ?? '') ?? source.level;
    this.latest = source;
    this.judge.roster.heard(source);
    return passesAlone ? source : undefined;
  }

  /** To a test of silence, a replay is as old as it was, and a sensor that sends null is not alive. */
  #isSignOfLife({ kind }: Message, { value }: Finding): boolean {
    const { silentMs, path } = this.condition;
    if (silentMs === undefined) return true;
    if (kind === 'repeated' || kind === 'replayed') return false;
    const readsValue = path !== undefined || testsValues(this.condition);
    return !readsValue || !/^(null|nan)$/i.test(value ?? '');
  }

  #noteLife({ heardAt }: Source): void {
    if (heardAt !== undefined) this.#aliveAt = Math.max(this.#aliveAt ?? heardAt, heardAt);
  }

  /** The source with no name is forgotten once there is another. */
  #stopAwaiting(): void {
    const nameless = this.judge.roster.find('');
    if (!nameless || nameless.topic !== undefined) return;
    nameless.heardAt = undefined;
    this.judge.judge(nameless, now(), true);
  }

  /** Has a further test or an `until` read a message. Returns what it found, if that counts. */
  #readOther(
    { probe, readings }: Other,
    message: Message,
    payload: Payload,
    isEvent: boolean,
  ): Finding | undefined {
    const finding = find(probe, message, payload);
    if (!finding || !this.#counts(message, finding, readings.get(finding.name), isEvent)) return undefined;
    this.#keep(this.#readingIn(readings, finding.name), finding, message, probe.test);
    return finding;
  }

  /** The sources whose cause a message ends, by passing `until`. */
  #endedBy(message: Message, payload: Payload): Source[] {
    if (!this.until) return [];
    const finding = this.#readOther(this.until, message, payload, Boolean(this.condition.event));
    return finding?.verdict === 'passes' ? this.judge.concernedBy(this.until.probe.test, finding.name) : [];
  }

  #keep(reading: Reading, { sender, value, verdict }: Finding, { topic }: Message, test: Test): void {
    const passes = passesNow(reading, verdict, test, this.#indicator);
    Object.assign(reading, { topic, sender, value, passes });
  }

  /** An indicator goes out when its sensor is lost. */
  #putsOut({ verdict }: Finding, test: Test): boolean {
    return this.#indicator && verdict === 'lost' && testsValues(test);
  }

  /** The reading of that name, which is then the newest. The oldest makes room, unless its source shows. */
  #readingIn(readings: Readings, name: string): Reading {
    const reading = readings.get(name) ?? {
      topic: undefined,
      sender: undefined,
      value: undefined,
      passes: false,
    };
    readings.delete(name);
    for (const oldest of readings.keys()) {
      if (readings.size < MOST_SOURCES) break;
      if (!this.judge.roster.find(oldest)?.shows) readings.delete(oldest);
    }
    readings.set(name, reading);
    return reading;
  }

  #dropReadings(matches: (reading: Reading) => boolean, over: boolean): Concerned {
    const concerned: Concerned = new Map();
    for (const other of this.others) {
      for (const [name, reading] of other.readings) {
        if (!matches(reading)) continue;
        other.readings.delete(name);
        if (other === this.until || this.condition.event) continue;
        concern(concerned, this.judge.concernedBy(other.probe.test, name), over);
      }
    }
    return concerned;
  }

  #judgeAll(concerned: Concerned, at: number): void {
    for (const [source, over] of concerned) this.judge.judge(source, at, over);
  }
}

/** One test is enough to say that a source's cause is over. */
function concern(concerned: Concerned, sources: readonly Source[], over: boolean): void {
  for (const source of sources) concerned.set(source, over || concerned.get(source) === true);
}

function find(probe: Probe, { topic }: Message, payload: Payload): Finding | undefined {
  const match = matchOf(probe.test.topic, topic);
  return match === undefined ? undefined : probe.read(payload, toKeep(match));
}
