/** One source of an alert, as a state machine. The table in docs/conditions.md mirrors `NEXT`. */
import type { Reading } from './reading.ts';

export const STATES = [
  'normal',
  'pending',
  'active',
  'acknowledged',
  'dismissed',
  'ended',
  'latched',
] as const;
export type State = (typeof STATES)[number];

/**
 * What can happen to a source. `over` is the end of its cause, which without an `until` comes with `fails`.
 * `due` is the end of `for_ms` while it is pending, and after that the end of the alert's own time.
 */
export type Input = 'passes' | 'fails' | 'over' | 'event' | 'due' | 'ACK' | 'OFF';

/** An input that a state does not list leaves it as it is. */
export const NEXT: Readonly<Record<State, Partial<Record<Input, State>>>> = {
  normal: { passes: 'pending', event: 'active' },
  pending: { fails: 'normal', over: 'normal', due: 'active' },
  active: { over: 'normal', event: 'active', due: 'ended', ACK: 'acknowledged', OFF: 'dismissed' },
  acknowledged: { over: 'normal', due: 'ended', OFF: 'dismissed' },
  dismissed: { over: 'normal' },
  ended: { over: 'normal' },
  latched: { passes: 'active', ACK: 'normal', OFF: 'normal' },
};

/** The states in which the alert shows for a source. */
export const SHOWING: readonly State[] = ['active', 'latched', 'acknowledged'];
/** The states that last until the source's cause is over. */
export const HOLDING: readonly State[] = ['active', 'acknowledged', 'dismissed', 'ended'];

/** What an alert's settings mean for each of its sources. */
export interface Rules {
  readonly event: boolean;
  readonly latch: boolean;
  readonly forMs: number;
  /** How long the alert shows before it ends by itself. */
  readonly lifetimeMs: number;
  /** Whether that is because its pattern ends. */
  readonly playsOnce: boolean;
}

/** What the first test has read from one topic and sender, and what became of that. Times are on the agent's clock. */
export class Source implements Reading {
  readonly name: string;
  topic: string | undefined;
  sender: string | undefined;
  value: Reading['value'];
  passes = false;
  /** The last number that it sent, if the alert has a gauge. */
  level: number | undefined;
  /** Silence counts from here. It is undefined once the source is forgotten. */
  heardAt: number | undefined;
  /** Whether a message came at `heardAt`. If not, that is when the agent began to wait for one. */
  heard = false;
  /** `until` has ended its cause, so only a later message or a new silence starts it again. */
  spent = false;
  judgedAt = -Infinity;

  state: State = 'normal';
  /** When it came into its state, and when it last became active. */
  since = 0;
  activeAt = 0;

  constructor(name: string, waitingSince: number | undefined) {
    this.name = name;
    this.heardAt = waitingSince;
  }

  get shows(): boolean {
    return SHOWING.includes(this.state);
  }

  loseValue(): void {
    this.value = undefined;
    this.passes = false;
  }

  /** When the input `due` is to come. */
  dueAt({ forMs, lifetimeMs }: Rules): number {
    if (!NEXT[this.state].due) return Infinity;
    return this.state === 'pending' ? this.since + forMs : this.activeAt + lifetimeMs;
  }

  /** Returns whether the input did anything. */
  react(input: Input, at: number, rules: Rules): boolean {
    const next = this.#next(input, rules);
    if (!next) return false;
    this.state = next;
    this.since = at;
    if (next === 'active') this.activeAt = at;
    return true;
  }

  #next(input: Input, { event, latch, playsOnce }: Rules): State | undefined {
    const next = NEXT[this.state][input];
    // An event leaves no cause behind that could be waited out.
    if (event && next && next !== 'active') return 'normal';
    if (latch && this.state === 'active' && input === 'over') return 'latched';
    return playsOnce && next === 'acknowledged' ? 'ended' : next;
  }
}
