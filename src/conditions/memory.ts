/** Keeps what the tests have read through a restart, by topic, `per` and `path`, and judges it again at the start. */
import {
  type StoredConditions,
  type StoredSource,
  type StoredTest,
  storedConditions,
} from '../store/conditions.ts';
import type { Store } from '../store/store.ts';
import { now } from '../util/clock.ts';
import { matchOf } from '../util/filters.ts';
import type { Test } from './condition.ts';
import type { FollowedAlert } from './followed-alert.ts';
import type { Follower } from './follower.ts';
import type { Probe } from './probe.ts';
import { passesNow, type Reading, sourceName, toKeep, verdictOnKept } from './reading.ts';
import type { Source, State } from './source.ts';
import { Urgency } from './urgency.ts';

type Role = StoredTest['role'];

export function rememberConditions(store: Store, follower: Follower): void {
  const alerts = [...follower.alerts.values()];
  const urgency = new Urgency();
  const note = store.attach({
    key: 'conditions',
    schema: storedConditions,
    restore(stored, { shiftMs, rebooted }) {
      // A Pi may learn only later how long it was off, and until then no indicator may rest on an old value.
      follower.resumeOutage(stored.heard_broker_ms + shiftMs, { isLong: rebooted });
      const claims = new Claims(stored, follower);
      const savedAt = Math.min(now(), stored.heard_saved_ms + shiftMs);
      for (const alert of alerts) restore(alert, claims, savedAt, shiftMs);
    },
    snapshot(brief) {
      if (!alerts.length) return undefined;
      return {
        heard_broker_ms: Math.round(follower.offlineSince ?? now()),
        heard_saved_ms: Math.round(now()),
        revision: urgency.revision,
        tests: alerts.flatMap((alert) => storedTests(alert, brief)),
      };
    },
    dated: {
      hasTimesUpTo: (bootedAt) =>
        alerts.some(({ judge }) => [...judge.roster.all].some((source) => hasTimesUpTo(source, bootedAt))),
      moveBack(ms, bootedAt) {
        for (const alert of alerts) moveBack(alert, ms, bootedAt);
        follower.wake();
      },
    },
  });

  // What was restored is the starting point.
  for (const alert of alerts) urgency.review(alert);
  follower.on('news', (name) => {
    note(urgency.review(follower.alerts.get(name) as FollowedAlert) ? undefined : 'renewal');
  });
  // Silence counts from the first start, however often the agent restarts.
  if (alerts.length) note();
}

const roleOf = ({ condition }: FollowedAlert): Role => (condition.event ? 'event' : 'when');

/** What a test asks of a value, by which a renamed alert is told from another on the same topic. */
function questionOf({ is, isNot, contains, above, below }: Test): Pick<StoredTest, 'words' | 'limits'> {
  return { words: JSON.stringify([is, isNot, contains]), limits: JSON.stringify([above, below]) };
}

function storedTests(alert: FollowedAlert, brief: boolean): StoredTest[] {
  const about = (test: Test) => {
    const { topic, per, path } = test;
    return { alert: alert.spec.name, topic, per, path, ...questionOf(test) };
  };
  const storedReading = ({ topic, sender, value, passes }: Reading): StoredSource => ({
    topic,
    sender,
    value,
    passes,
  });
  const storedSource = (source: Source): StoredSource => ({
    ...storedReading(source),
    level: source.level,
    alive_ms: source.heardAt && Math.round(source.heardAt),
    heard: source.heard,
    spent: source.spent || undefined,
    standing:
      source.state === 'normal'
        ? undefined
        : { state: source.state, since_ms: Math.round(source.since), active_ms: Math.round(source.activeAt) },
  });
  const sources = brief ? [] : [...alert.judge.roster.all].map(storedSource);
  return [
    { ...about(alert.condition), role: roleOf(alert), heard_sources: sources },
    ...alert.others.map(
      ({ probe, readings }): StoredTest => ({
        ...about(probe.test),
        role: 'other',
        heard_sources: brief ? [] : [...readings.values()].map(storedReading),
      }),
    ),
  ];
}

/** Shares out what was stored among today's tests. */
class Claims {
  readonly #all: readonly StoredTest[];
  readonly #unclaimed: Set<StoredTest>;
  readonly #savedMs: number;
  readonly #follower: Follower;

  constructor({ tests, heard_saved_ms }: StoredConditions, follower: Follower) {
    this.#all = tests;
    this.#unclaimed = new Set(tests);
    this.#savedMs = heard_saved_ms;
    this.#follower = follower;
  }

  /** A test gets back its own, also if its alert was renamed. A new one gets the values of any that read the same. */
  sourcesFor(test: Test, role: Role, alert: string): StoredSource[] {
    const alike = this.#all.filter(
      ({ topic, per, path }) => topic === test.topic && per === test.per && path === test.path,
    );
    const free = alike.filter((each) => each.role === role && this.#unclaimed.has(each));
    const { words, limits } = questionOf(test);
    // Format 2 does not tell the words.
    const renamed = free.filter(
      (each) => !this.#follower.alerts.has(each.alert) && (each.words ?? words) === words,
    );
    const own =
      free.find((each) => each.alert === alert) ??
      renamed.find((each) => each.limits === limits) ??
      renamed[0];
    if (own) {
      this.#unclaimed.delete(own);
      return own.heard_sources;
    }
    const values = alike[0]?.heard_sources.filter(({ value }) => value !== undefined) ?? [];
    return values.map((each) => ({
      ...each,
      alive_ms: each.alive_ms ?? this.#savedMs,
      passes: false,
      spent: undefined,
      standing: undefined,
    }));
  }
}

function restore(alert: FollowedAlert, claims: Claims, savedAt: number, shiftMs: number): void {
  const { judge, condition, spec } = alert;
  /** The reading as today's test sees it. */
  const reread = (probe: Probe, { topic, sender, value, passes }: StoredSource): Reading => {
    const reading = { topic, sender, value, passes };
    const verdict = verdictOnKept(reading, probe.test);
    if (value !== undefined || passes) probe.recall(value, verdict);
    return {
      ...reading,
      passes: verdict ? passesNow(reading, verdict, probe.test, spec.indicator ?? false) : passes,
    };
  };

  for (const { probe, readings } of alert.others) {
    for (const each of claims.sourcesFor(probe.test, 'other', spec.name))
      readings.set(nameOf(each, probe.test), reread(probe, each));
  }
  for (const each of claims.sourcesFor(condition, roleOf(alert), spec.name)) {
    const { alive_ms, standing, level, heard = false, spent = false } = each;
    // The source with no name is there only for a test of silence.
    if (each.topic === undefined && condition.silentMs === undefined) continue;
    const source = judge.roster.add(
      nameOf(each, condition),
      alive_ms === undefined ? undefined : alive_ms + shiftMs,
    );
    if (!source) continue;
    Object.assign(source, reread(alert.first, each), {
      level,
      heard,
      spent: spent && Boolean(condition.until),
    });
    if (standing) {
      Object.assign(source, { since: standing.since_ms + shiftMs, activeAt: standing.active_ms + shiftMs });
      judge.roster.put(source, standing.state);
    }
    alert.restored(source);
  }
  // What showed before keeps its place, and what has become active since shows anew.
  judge.tell(true);
  for (const source of [...judge.roster.all]) {
    judge.roster.put(source, stateToday(source.state, alert));
    judge.judge(source, savedAt, alert.isEndedByValue(source, savedAt));
  }
  judge.tell();
}

function nameOf({ topic, sender }: StoredSource, test: Test): string {
  return topic === undefined ? '' : sourceName(toKeep(matchOf(test.topic, topic) ?? ''), sender);
}

/** An edit may have taken away what a state rested on. */
function stateToday(state: State, { judge }: FollowedAlert): State {
  const { latch, lifetimeMs } = judge.roster.rules;
  if (state === 'latched' && !latch) return 'normal';
  return state === 'ended' && lifetimeMs === Infinity ? 'active' : state;
}

function hasTimesUpTo({ heardAt = Infinity, state, since }: Source, bootedAt: number): boolean {
  return heardAt <= bootedAt || (state !== 'normal' && since <= bootedAt);
}

/** The machine was off for longer than it knew, so all that dates from before the boot is older. */
function moveBack({ judge }: FollowedAlert, ms: number, bootedAt: number): void {
  const moved = (at: number): number => (at <= bootedAt ? at - ms : at);
  for (const source of [...judge.roster.all]) {
    source.heardAt = source.heardAt === undefined ? undefined : moved(source.heardAt);
    source.since = moved(source.since);
    source.activeAt = moved(source.activeAt);
    judge.judge(source, moved(source.judgedAt));
  }
  judge.roster.retime();
  judge.tell(true);
}
