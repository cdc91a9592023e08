import { EventEmitter } from 'node:events';
import type { Agent } from '../agent/agent.ts';
import type { AlertSpec } from '../agent/options.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import type { Log } from '../util/log.ts';
import { Once } from '../util/once.ts';
import { firstOf, quote } from '../util/words.ts';
import { type Condition, testsOf } from './condition.ts';
import { FollowedAlert } from './followed-alert.ts';
import type { Followed, News } from './news.ts';
import { Payload } from './payload.ts';
import { MOST_SOURCES } from './reading.ts';

/** Retained messages can be slow to come, and not every topic under a wildcard is of use. So the log waits. */
const PROBLEMS_AFTER_MS = 3000;
const MOST_ALERTS_NAMED = 3;

export type DeclaredAlert = AlertSpec & { readonly when?: Condition };

interface Events {
  /** An alert has heard something, or one of its sources has changed. */
  news: [alert: string];
}

/** Joins the alerts that follow topics to the connection, the clock and the log. */
export class Follower extends EventEmitter<Events> {
  /** By name. */
  readonly alerts: ReadonlyMap<string, FollowedAlert>;
  /** Since when there is no broker. It is undefined while there is one. */
  offlineSince: number | undefined = now();
  readonly #agent: Agent;
  readonly #log: Log;
  readonly #byFilter = new Map<string, FollowedAlert[]>();
  /** Why a filter's messages do not come, as a sentence. */
  readonly #refusals = new Map<string, string>();
  readonly #logged = new Once();
  readonly #timer = new DeadlineTimer(() => this.wake());
  /** Whether indicators have lost their values in this outage. */
  #doubted = false;
  /** From when the log is told of tests that have read no value. */
  #problemsAt = Infinity;
  #stopped = false;

  constructor(specs: readonly DeclaredAlert[], agent: Agent, log: Log) {
    super();
    this.#agent = agent;
    this.#log = log;
    const follow = (spec: AlertSpec, when: Condition): FollowedAlert =>
      new FollowedAlert(agent.declared.resolve(spec.name), when, agent, () => this.#changed([spec.name]));
    this.alerts = new Map(specs.flatMap((spec) => (spec.when ? [[spec.name, follow(spec, spec.when)]] : [])));
    for (const alert of this.alerts.values()) {
      for (const filter of filtersOf(alert))
        this.#byFilter.set(filter, [...(this.#byFilter.get(filter) ?? []), alert]);
    }
  }

  /** One for each filter, however many alerts follow it. */
  get followed(): Followed[] {
    return [...this.#byFilter].map(([filter, alerts]) => {
      const names = alerts.map(({ spec }) => spec.name);
      return {
        filter,
        feature: `the condition of the alert ${firstOf(names, MOST_ALERTS_NAMED, quote)}`,
        hear: (news) => this.#hear(filter, news),
        subscribed: (refusal) => this.#subscribed(filter, alerts, refusal),
      };
    });
  }

  /** Why one of an alert's tests has no value, if one has none. */
  problemOf(alert: FollowedAlert): string | undefined {
    return this.#refusalOf(alert) ?? alert.problems[0]?.sentence;
  }

  /** Acts on what is due, and from then on as time passes. */
  start(): void {
    for (const alert of this.alerts.values()) alert.awaitSource();
    this.wake();
  }

  stop(): void {
    this.#stopped = true;
    this.#timer.set(Infinity);
  }

  /** The outage began in an earlier run. With `isLong`, it has lasted for `offline_after_ms` at least. */
  resumeOutage(since: number, { isLong }: { readonly isLong: boolean }): void {
    this.offlineSince = Math.min(since, now() - (isLong ? this.#agent.options.offlineAfterMs : 0));
  }

  setOnline(online: boolean): void {
    if (online) {
      this.#endOutage();
    } else {
      this.offlineSince ??= now();
      for (const alert of this.alerts.values()) alert.disconnected();
    }
    this.#schedule();
  }

  /** Lets all happen that time has brought. */
  wake(): void {
    const doubts = now() >= this.#doubtAt;
    this.#doubted ||= doubts;
    this.#act([...this.alerts.values()], (alert) => doubts && alert.doubt(), false);
  }

  get #doubtAt(): number {
    if (this.offlineSince === undefined || this.#doubted) return Infinity;
    return this.offlineSince + this.#agent.options.offlineAfterMs;
  }

  #endOutage(): void {
    if (now() >= this.#doubtAt) this.wake();
    this.offlineSince = undefined;
    this.#doubted = false;
  }

  #hear(filter: string, news: News): void {
    // What was retained is told before the link says that it is back.
    this.#endOutage();
    const alerts =
      this.#byFilter.get(filter)?.filter((alert) => alert.filterFor(news.topic) === filter) ?? [];
    if ('payload' in news) {
      const payload = new Payload(news.payload);
      this.#act(alerts, (alert) => alert.hear(news, payload));
    } else {
      this.#act(alerts, (alert) =>
        news.kind === 'lost' ? alert.doubt(news.topic) : alert.withdraw(news.topic),
      );
    }
  }

  /** Does something to alerts, of which the pins show only the outcome. All else comes after the pins. */
  #act(alerts: readonly FollowedAlert[], action: (alert: FollowedAlert) => void, isNews = true): void {
    const { declared } = this.#agent;
    const before = alerts.map((alert) => ({
      alert,
      moves: alert.judge.roster.moves,
      raised: declared.isRaised(alert.spec),
    }));
    this.#agent.together(() => {
      for (const alert of alerts) {
        alert.judge.advance(now());
        action(alert);
        alert.judge.tell();
      }
    });
    for (const { alert, raised } of before) {
      if (declared.isRaised(alert.spec) !== raised)
        this.#log.info(
          `${raised ? 'clearing' : 'raising'} the alert ${quote(alert.spec.name)}, as its condition says`,
        );
      this.#logProblems(alert);
    }
    const changed = before.filter(({ alert, moves }) => isNews || alert.judge.roster.moves !== moves);
    this.#changed(changed.map(({ alert }) => alert.spec.name));
  }

  #changed(names: readonly string[]): void {
    this.#schedule();
    for (const name of names) this.emit('news', name);
  }

  #schedule(): void {
    let dueAt = Math.min(this.#doubtAt, this.#problemsAt > now() ? this.#problemsAt : Infinity);
    for (const { judge } of this.alerts.values()) dueAt = Math.min(dueAt, judge.dueAt);
    if (!this.#stopped && this.alerts.size) this.#timer.set(dueAt);
  }

  /** The link itself logs a refusal. */
  #subscribed(filter: string, alerts: readonly FollowedAlert[], refusal: string | undefined): void {
    if (refusal === undefined) this.#refusals.delete(filter);
    else this.#refusals.set(filter, refusal);
    this.#problemsAt = Math.min(this.#problemsAt, now() + PROBLEMS_AFTER_MS);
    for (const alert of alerts) {
      const { name } = alert.spec;
      const problem = this.#refusalOf(alert);
      this.#agent.reportFault(
        `subscription/${name}`,
        problem && `the alert ${quote(name)} is deaf: ${problem}`,
      );
    }
    this.#act(alerts, (alert) => refusal !== undefined && alert.doubt(filter));
  }

  #refusalOf(alert: FollowedAlert): string | undefined {
    const filter = this.#refusals.size
      ? filtersOf(alert).find((each) => this.#refusals.has(each))
      : undefined;
    return filter && this.#refusals.get(filter);
  }

  #logProblems(alert: FollowedAlert): void {
    const say = (level: 'info' | 'warn', sentence: string): void => {
      const line = `the alert ${quote(alert.spec.name)}: ${sentence}`;
      if (this.#logged.isFirst(line)) this.#log[level](line);
    };
    if (alert.overflowed)
      say('warn', `it shows for ${MOST_SOURCES} sources, and leaves out the rest: narrow its topic`);
    if (now() < this.#problemsAt || this.#refusalOf(alert)) return;
    for (const { reason, sentence } of alert.problems) say(reason === 'nothing' ? 'info' : 'warn', sentence);
  }
}

function filtersOf({ condition }: FollowedAlert): string[] {
  return [...new Set(testsOf(condition).map(({ topic }) => topic))];
}
