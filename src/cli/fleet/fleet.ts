import { EventEmitter } from 'node:events';
import {
  type AlertPayload,
  type ResultPayload,
  readReport,
  type StatePayload,
} from '../../protocol/reports.ts';
import { type ReportAddress, reportAt, Topics } from '../../protocol/topics.ts';
import { labelOf, Member } from './member.ts';
import type { Session } from './session.ts';

/** With more topics than this, wildcards take their place. */
const MOST_NAMED = 12;

interface Events {
  info: [member: Member];
  status: [member: Member];
  state: [member: Member, led: string, state: StatePayload];
  alerts: [member: Member, former: AlertPayload[]];
  result: [member: Member, result: ResultPayload];
}

/** The agents that a session has heard of. It stays current with what the session hears. */
export class Fleet extends EventEmitter<Events> {
  readonly session: Session;
  readonly #members = new Map<string, Member>();
  /** One member of each group. */
  readonly #groups = new Map<string, Member>();
  /** The last payload of each topic that agents retain. A member's can come before its `info`. */
  readonly #heard = new Map<string, string>();

  constructor(session: Session) {
    super();
    this.session = session;
    session.on('message', (topic, payload) => this.#hear(topic, payload));
  }

  get members(): Member[] {
    return [...this.#members.values()].sort((a, b) =>
      a.topics.base.localeCompare(b.topics.base, 'en', { numeric: true }),
    );
  }

  /** Those that a command to the session's target reaches. */
  get addressed(): Member[] {
    return this.members.filter((member) => this.isAddressed(member));
  }

  isAddressed({ topics, info }: Member): boolean {
    return topics.base === this.session.target || info.groups.includes(this.session.target);
  }

  at(base: string): Member | undefined {
    return this.#members.get(base);
  }

  /** The longest base topic or group that a topic lies under, and an agent that takes commands there. */
  ownerOf(topic: string): { base: string; member: Member } | undefined {
    for (let end = topic.lastIndexOf('/'); end > 0; end = topic.lastIndexOf('/', end - 1)) {
      const base = topic.slice(0, end);
      const member = this.#members.get(base) ?? this.#groups.get(base);
      if (member) return { base, member };
    }
    return undefined;
  }

  /**
   * The agent whose base topic is the session's target, found without a search.
   * Whatever `also` names is heard from then on, at no cost of a round trip.
   */
  async target(also: (topics: Topics) => string[] = () => []): Promise<Member | undefined> {
    const { session } = this;
    const topics = new Topics(session.target);
    await session.subscribe([topics.info, topics.status, ...also(topics)]);
    await session.settle(() => this.#heard.has(topics.info) && this.#heard.has(topics.status));
    return this.at(topics.base);
  }

  /** Hears these topics of each member from now on, and waits for those of them that agents retain. */
  async follow(members: readonly Member[], topicsOf: (member: Member) => string[]): Promise<void> {
    const { session } = this;
    const topics = members.flatMap(topicsOf);
    const wide = topics.length > MOST_NAMED && (await session.subscribe(wildcardsFor(members, topicsOf)));
    const refused = !wide || wide.length ? await session.subscribe(topics) : [];

    let missing = topics.filter((topic) => reportAt(topic)?.retained && !refused.includes(topic));
    await session.settle(() => {
      missing = missing.filter((topic) => !this.#heard.has(topic));
      return !missing.length;
    });
    // Some brokers send a retained message only to a subscription that names its topic.
    await session.read(missing.filter((topic) => !session.hasSubscribed(topic)));
  }

  #hear(topic: string, payload: string): void {
    const report = reportAt(topic);
    if (!report) return;
    const repeated = this.#heard.get(topic) === payload;
    if (report.retained) this.#heard.set(topic, payload);
    const known = this.#members.get(report.base);
    if (report.kind === 'info') this.#meet(report.base, payload);
    else if (known && !repeated) this.#note(known, report, payload);
  }

  #meet(base: string, payload: string): void {
    const info = readReport('info', payload);
    if (!info) return;
    const known = this.#members.get(base);
    const member = known ?? new Member(base, info);
    member.info = info;
    this.#members.set(base, member);
    for (const group of info.groups) this.#groups.set(group, member);
    this.emit('info', member);
    for (const topic of known ? [] : [...member.reportTopics, member.topics.profiles]) {
      const [report, early] = [reportAt(topic), this.#heard.get(topic)];
      if (report && early !== undefined) this.#note(member, report, early);
    }
  }

  #note(member: Member, { kind, led }: ReportAddress, payload: string): void {
    if (kind === 'status') {
      member.status = payload === 'online' || payload === 'offline' ? payload : 'unknown';
      this.emit('status', member);
    } else if (kind === 'state') {
      const state = readReport(kind, payload);
      if (!state || labelOf(state) !== led) return;
      member.states.set(led, state);
      this.emit('state', member, led, state);
    } else if (kind === 'alerts') {
      const former = member.alerts;
      member.alerts = readReport(kind, payload) ?? former;
      this.emit('alerts', member, former);
    } else if (kind === 'profiles') {
      member.profiles = readReport(kind, payload) ?? member.profiles;
    } else if (kind === 'result') {
      const result = readReport(kind, payload);
      if (result) this.emit('result', member, result);
    }
  }
}

/** For each of these base topics, `embled/+` if it is one of several such as `embled/kitchen`, and else itself. */
export function scopesOf(bases: readonly string[]): string[] {
  const familyOf = (base: string): string =>
    base.includes('/') ? base.split('/').with(-1, '+').join('/') : base;
  const sizes = new Map<string, number>();
  for (const family of bases.map(familyOf)) sizes.set(family, (sizes.get(family) ?? 0) + 1);
  return bases.map((base) => (sizes.get(familyOf(base)) === 1 ? base : familyOf(base)));
}

/** Few filters for many topics. */
function wildcardsFor(members: readonly Member[], topicsOf: (member: Member) => string[]): string[] {
  const scopes = scopesOf(members.map(({ topics }) => topics.base));
  return members.flatMap((member, index) =>
    topicsOf(member)
      .map((topic) => topic.slice(member.topics.base.length))
      .map((below) => scopes[index] + below.replace(/^\/[^/]+\/state$/, '/+/state')),
  );
}
