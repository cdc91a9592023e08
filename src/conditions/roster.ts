import type { Agent } from '../agent/agent.ts';
import type { Led } from '../agent/led.ts';
import { lifetimeOf, playsOnce } from '../agent/looks.ts';
import type { AlertSpec } from '../agent/options.ts';
import type { SharedAlert } from '../agent/shared-alert.ts';
import { tidy } from '../parse/names.ts';
import type { Condition } from './condition.ts';
import { Group } from './group.ts';
import { MOST_SOURCES } from './reading.ts';
import { type Input, type Rules, SHOWING, Source, type State } from './source.ts';
import { SourcesByState } from './states.ts';

/** The sources of one alert. It joins them to the agent: their states go there, and `ACK` and `OFF` come back. */
export class Roster {
  readonly rules: Rules;
  readonly byState = new SourcesByState();
  /** Goes up whenever a source changes its state. */
  moves = 0;
  readonly #spec: AlertSpec;
  readonly #condition: Condition;
  readonly #agent: Agent;
  readonly #commanded: (sources: readonly Source[], input: 'ACK' | 'OFF') => void;
  /** By name. The one that has been unheard longest comes first. */
  readonly #sources = new Map<string, Source>();
  readonly #groups = new Map<SharedAlert, Group>();
  readonly #untold = new Set<Group>();
  /** Those that have no LED, though the alert is to have one for each. */
  readonly #withoutLed = new Set<Source>();

  constructor(
    spec: AlertSpec,
    condition: Condition,
    agent: Agent,
    commanded: (sources: readonly Source[], input: 'ACK' | 'OFF') => void,
  ) {
    this.#spec = spec;
    this.#condition = condition;
    this.#agent = agent;
    this.#commanded = commanded;
    const looks = agent.declared.looksOf(spec);
    this.rules = {
      event: condition.event ?? false,
      latch: spec.latch ?? false,
      forMs: condition.forMs ?? 0,
      lifetimeMs: lifetimeOf(looks),
      playsOnce: playsOnce(looks),
    };
    // Commands must reach these too, or a latched one would be listed for ever.
    if (spec.perSource)
      this.#obey(agent.declared.shared(spec), () => [...this.all].filter((source) => !this.#ledOf(source)));
  }

  get all(): IterableIterator<Source> {
    return this.#sources.values();
  }

  get size(): number {
    return this.#sources.size;
  }

  get withoutLed(): ReadonlySet<Source> {
    return this.#withoutLed;
  }

  find(name: string): Source | undefined {
    return this.#sources.get(name);
  }

  /** Undefined if it is full, and no source may give way. */
  add(name: string, waitingSince: number | undefined, { isFault = false } = {}): Source | undefined {
    if (this.size >= MOST_SOURCES) {
      const spare = this.#spareSource(isFault);
      if (!spare) return undefined;
      this.remove(spare);
    }
    const source = new Source(name, waitingSince);
    this.#sources.set(name, source);
    if (this.#spec.perSource && name && !this.#ledOf(source)) this.#withoutLed.add(source);
    return source;
  }

  remove(source: Source): void {
    this.put(source, 'normal');
    source.heardAt = undefined;
    this.#sources.delete(source.name);
    this.#withoutLed.delete(source);
  }

  /** A source has a new value. */
  heard(source: Source): void {
    this.#sources.delete(source.name);
    this.#sources.set(source.name, source);
    if (this.#condition.gauge) this.#groupOf(source)?.measured(source);
  }

  react(source: Source, input: Input, at: number): void {
    const from = source.state;
    if (source.react(input, at, this.rules)) this.#moved(source, from, input === 'over');
  }

  /** Sets a state past the state machine, as for one that was stored. */
  put(source: Source, state: State): void {
    const from = source.state;
    source.state = state;
    if (state !== from) this.#moved(source, from, false);
  }

  /** Tells the agent what has changed. Returns when to call it again. */
  tell(now: number, restored = false): number {
    let dueAt = Infinity;
    for (const group of this.#untold) {
      const againAt = group.tell(now, restored);
      if (againAt === Infinity) this.#untold.delete(group);
      dueAt = Math.min(dueAt, againAt);
    }
    return dueAt;
  }

  /** The sources' times have been moved. */
  retime(): void {
    for (const group of this.#groups.values()) {
      group.retime();
      this.#untold.add(group);
    }
  }

  /** The longest unheard source that does not show. For a new fault, an acknowledged one will do if they all show. */
  #spareSource(isFault: boolean): Source | undefined {
    if (this.byState.count(SHOWING) < this.size) return this.#longestUnheard(({ shows }) => !shows);
    if (!isFault || !this.byState.count(['acknowledged'])) return undefined;
    return this.#longestUnheard(({ state }) => state === 'acknowledged');
  }

  #longestUnheard(matches: (source: Source) => boolean): Source | undefined {
    for (const source of this.all) if (matches(source)) return source;
    return undefined;
  }

  #moved(source: Source, from: State, over: boolean): void {
    this.moves++;
    this.byState.moved(source, from);
    this.#groupOf(source)?.moved(source, from, over);
  }

  /** A name is looked up as text, so a source named 17 never finds that pin. */
  #ledOf({ name }: Source): Led | undefined {
    return this.#agent.leds.find(tidy(name));
  }

  /** The group, which is then due to tell the agent. */
  #groupOf(source: Source): Group | undefined {
    const led = this.#spec.perSource ? this.#ledOf(source) : undefined;
    if (this.#spec.perSource && !led) return undefined;
    const shared = this.#agent.declared.shared(this.#spec, led);
    const group = this.#groups.get(shared) ?? this.#createGroup(shared);
    this.#untold.add(group);
    return group;
  }

  #createGroup(shared: SharedAlert): Group {
    const group = new Group(shared, this.#condition.gauge);
    this.#groups.set(shared, group);
    this.#obey(shared, () => group.members.list());
    return group;
  }

  /** Passes the commands for a shared alert on to some of the sources. */
  #obey(shared: SharedAlert, list: () => Source[]): void {
    shared.sources = {
      acknowledge: (at) =>
        this.#commanded(
          list().filter(({ activeAt }) => activeAt <= at),
          'ACK',
        ),
      dismiss: () => this.#commanded(list(), 'OFF'),
    };
  }
}
