import type { Agent } from '../agent/agent.ts';
import type { AlertSpec } from '../agent/options.ts';
import { now } from '../util/clock.ts';
import { hasWildcards, matchOf } from '../util/filters.ts';
import { type Condition, type Test, testsValues } from './condition.ts';
import type { Reading } from './reading.ts';
import { Roster } from './roster.ts';
import type { Source } from './source.ts';

/** The readings of a further test or an `until`, by the name of the source that each concerns. */
export type Readings = Map<string, Reading>;

/** Works out each source's state from what the tests have read, and from the time. It has no timer. */
export class Judge {
  readonly roster: Roster;
  /** One for each further test. */
  readonly further: ReadonlyMap<Test, Readings>;
  /** Nothing changes by itself before this. */
  dueAt = Infinity;
  readonly #condition: Condition;
  /** Silence raises an alert, but not an indicator that tests a value: that value is then in doubt. */
  readonly #goesOutInSilence: boolean;
  /** The sources that time will change. */
  readonly #waiting = new Set<Source>();

  constructor(spec: AlertSpec, condition: Condition, agent: Agent, commanded: () => void) {
    this.#condition = condition;
    this.#goesOutInSilence = Boolean(spec.indicator) && testsValues(condition);
    this.further = new Map(condition.further?.map((test) => [test, new Map()]));
    this.roster = new Roster(spec, condition, agent, (sources, input) => {
      for (const source of sources) {
        this.roster.react(source, input, now());
        this.#settle(source, now());
      }
      this.tell();
      commanded();
    });
  }

  /** The sources that a further test or an `until` speaks of when it reads something under this name. */
  concernedBy(test: Test, name: string): Source[] {
    if (!tellsSourcesApart(test)) return [...this.roster.all];
    const named = this.roster.find(name);
    // A test with no `per` speaks of all the senders on a topic.
    if (!this.#condition.per || test.per) return named ? [named] : [];
    return [...this.roster.all].filter((source) => source === named || this.#matchOf(source) === name);
  }

  /** What such a test has read for a source. */
  readingFor(source: Source, test: Test, readings: Readings): Reading | undefined {
    if (!tellsSourcesApart(test)) return readings.get('');
    return readings.get(source.name) ?? readings.get(this.#matchOf(source));
  }

  /** Whether all the tests pass for a source at a time. */
  holds(source: Source, at: number): boolean {
    for (const [test, readings] of this.further) {
      if (!this.readingFor(source, test, readings)?.passes) return false;
    }
    const silent = this.isSilent(source, at);
    if (!testsValues(this.#condition)) return this.#condition.event || silent;
    return this.#goesOutInSilence ? source.passes && !silent : source.passes || silent;
  }

  isSilent(source: Source, at: number): boolean {
    return at >= this.#silentAt(source);
  }

  /** Judges a source as of the time `at`. With `over`, its cause has ended whatever the tests say. */
  judge(source: Source, at: number, over = false): void {
    this.#apply(source, at, over);
    this.#settle(source, now());
  }

  /** An event has come. */
  occur(source: Source, at: number): void {
    this.roster.react(source, 'event', at);
    this.#settle(source, now());
  }

  /** When a source that is pending or awaited next becomes active, unless more is heard. */
  get raisesAt(): number {
    const { forMs } = this.roster.rules;
    const raisesAt = (source: Source): number => {
      if (source.state === 'pending') return source.since + forMs;
      return source.state === 'normal' && !this.#goesOutInSilence ? this.#silentAt(source) + forMs : Infinity;
    };
    return Math.min(...[...this.#waiting].map(raisesAt));
  }

  /** Lets all that is due happen. */
  advance(to: number): void {
    if (to < this.dueAt) return;
    this.dueAt = Infinity;
    for (const source of [...this.#waiting]) this.#settle(source, to);
  }

  tell(restored = false): void {
    this.dueAt = Math.min(this.dueAt, this.roster.tell(now(), restored));
  }

  #apply(source: Source, at: number, over: boolean): void {
    const { event, until } = this.#condition;
    source.judgedAt = at;
    if (!over && !event && !source.spent && this.holds(source, at)) {
      this.roster.react(source, 'passes', at);
      return;
    }
    this.roster.react(source, 'fails', at);
    // An indicator whose sensor has fallen silent goes out, whatever `until` waits for.
    const isStale = this.#goesOutInSilence && this.isSilent(source, at);
    if (over || isStale || !(event || until)) this.roster.react(source, 'over', at);
  }

  /** Takes a source through what time does to it up to `to`, each step as of its own time. */
  #settle(source: Source, to: number): void {
    for (;;) {
      const silentAt = this.#silentAt(source) > source.judgedAt ? this.#silentAt(source) : Infinity;
      const dueAt = Math.min(silentAt, source.dueAt(this.roster.rules));
      if (dueAt > to) {
        this.#waiting[dueAt < Infinity ? 'add' : 'delete'](source);
        this.dueAt = Math.min(this.dueAt, dueAt);
        break;
      }
      if (dueAt === silentAt) {
        // A silence that begins is a new cause, whatever `until` has ended before.
        source.spent = false;
        this.#apply(source, dueAt, false);
      } else {
        this.roster.react(source, 'due', dueAt);
      }
    }
    const isForgotten = source.heardAt === undefined && source.state === 'normal';
    if (isForgotten && this.roster.find(source.name) === source) this.roster.remove(source);
  }

  #silentAt({ heardAt = Infinity }: Source): number {
    return heardAt + (this.#condition.silentMs ?? Infinity);
  }

  #matchOf({ topic = '', name }: Source): string {
    return (this.#condition.per && matchOf(this.#condition.topic, topic)) || name;
  }
}

/** A test with neither `per` nor wildcards has one reading, which concerns all sources. */
export const tellsSourcesApart = ({ topic, per }: Test): boolean => per !== undefined || hasWildcards(topic);
