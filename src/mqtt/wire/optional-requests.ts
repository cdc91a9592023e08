import { now } from '../../util/clock.ts';
import type { Log } from '../../util/log.ts';
import { Once } from '../../util/once.ts';
import { adviceOn, Closed, isHangUp } from './explain.ts';

/** A broker that says no and then hangs up, as RabbitMQ 4 does, does both within this time. */
const AFTERMATH_MS = 2000;
/** To ask again costs a connection if the broker does refuse, so the pauses grow: 5 s, 30 s, 3 min, 18 min, 1 h. */
const FIRST_PAUSE_MS = 5000;
const PAUSE_GROWTH = 6;
const LONGEST_PAUSE_MS = 3_600_000;

/** A subscription or a message that the agent can do without. */
export interface OptionalRequest {
  /** Tells it from the others. */
  readonly key: string;
  readonly action: 'the subscription to' | 'a message on';
  readonly topic: string;
  /** What is lost without it. With none, the user loses nothing and is not told. */
  readonly feature?: string;
}

interface Pause {
  readonly problem: string;
  readonly until: number;
  /** The broker has said no. Otherwise the connection only dropped, which a bad network can cause too. */
  readonly certain: boolean;
}

/**
 * Finds out which optional requests one broker refuses. Some, such as aedes and AWS IoT Core, refuse by hanging
 * up. All that was under way is then suspect, and is next asked for alone. What ends that connection too is
 * paused, so that the agent can come online without it.
 */
export class OptionalRequests {
  readonly #log: Log;
  readonly #reported = new Once();
  readonly #underWay = new Set<OptionalRequest>();
  /** By key, how often each suspect has been paused. */
  readonly #suspects = new Map<string, number>();
  readonly #pauses = new Map<string, Pause>();
  /** The refusals of this connection, by key. */
  readonly #refusals = new Map<string, { readonly problem?: string; readonly at: number }>();

  constructor(log: Log) {
    this.#log = log;
  }

  /** When it is worth a new connection to ask again for something that may not have been refused. */
  get retryAt(): number {
    return Math.min(...[...this.#pauses.values()].map(({ until, certain }) => (certain ? Infinity : until)));
  }

  isSuspect({ key }: OptionalRequest): boolean {
    return this.#suspects.has(key);
  }

  whyPaused({ key }: OptionalRequest): string | undefined {
    return this.#pauses.get(key)?.problem;
  }

  /** Holds these responsible if the connection ends before the answer comes. */
  async during<T>(requests: readonly OptionalRequest[], answer: Promise<T>): Promise<T> {
    for (const request of requests) this.#underWay.add(request);
    const answered = await answer;
    for (const request of requests) this.#underWay.delete(request);
    return answered;
  }

  granted({ key }: OptionalRequest): void {
    this.#suspects.delete(key);
    this.#reported.forget(key);
  }

  /** It was refused along with others. VerneMQ and RabbitMQ 4 refuse more of a packet than what is forbidden. */
  refusedWithOthers({ key }: OptionalRequest): void {
    this.#suspects.set(key, 0);
    this.#refusals.set(key, { at: now() });
  }

  /** Returns the problem, as a sentence. */
  refused(request: OptionalRequest, reason: string): string {
    const problem = `the broker refused ${request.action} ${request.topic} (${reason})`;
    this.#refusals.set(request.key, { problem, at: now() });
    this.report(request, problem, adviceOn([request.topic]));
    return problem;
  }

  /** Says once what is lost, and why. */
  report({ key, feature }: OptionalRequest, problem: string, advice: string): void {
    if (feature && this.#reported.isFirst(key))
      this.#log.warn(`${problem}, so the agent does without ${feature}: ${advice}`);
  }

  /** Takes note of a connection's end. Returns whether the next attempt will go differently. */
  closed(cause: unknown): boolean {
    const underWay = new Map([...this.#underWay].map((request) => [request.key, request]));
    const refusals = [...this.#refusals].filter(([, { at }]) => now() - at < AFTERMATH_MS);
    this.#underWay.clear();
    this.#refusals.clear();
    for (const [key, { until }] of this.#pauses) if (until <= now()) this.#pauses.delete(key);
    if (!isHangUp(cause)) return false;

    for (const [key, { problem }] of refusals)
      if (problem) this.#pauses.set(key, { problem, until: now() + LONGEST_PAUSE_MS, certain: true });
    if (refusals.length) return true;
    for (const request of underWay.values()) {
      if (this.isSuspect(request))
        this.#pause(request, cause instanceof Closed && cause.reason !== undefined);
      else this.#suspects.set(request.key, 0);
    }
    return underWay.size > 0;
  }

  #pause(request: OptionalRequest, certain: boolean): void {
    const { key, action, topic } = request;
    const pauses = this.#suspects.get(key) ?? 0;
    const growingMs = Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * PAUSE_GROWTH ** pauses);
    // A drop that comes back after a pause is hardly the network's, so the log then blames the broker.
    const blamed = certain || pauses > 0;
    const problem = `${blamed ? 'the broker closes the connection' : 'the connection dropped twice'} at ${action} ${topic}`;
    const limit = action === 'a message on' ? ', and its limit on packet size' : '';
    this.#suspects.set(key, pauses + 1);
    this.#pauses.set(key, { problem, until: now() + (certain ? LONGEST_PAUSE_MS : growingMs), certain });
    if (pauses === 1) this.#reported.forget(key);
    this.report(request, problem, blamed ? adviceOn([topic]) + limit : 'it will try again in a few seconds');
  }
}
