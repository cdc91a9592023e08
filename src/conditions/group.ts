import type { Cause, SharedAlert } from '../agent/shared-alert.ts';
import type { Gauge } from './condition.ts';
import { HOLDING, SHOWING, type Source, type State } from './source.ts';
import { SourcesByState } from './states.ts';

/** A value may move many times a second. A gauge follows it no more often than this. */
const GAUGE_GAP_MS = 1000;

/**
 * The sources that show on the same LEDs, and what they ask of those together. It keeps count as they change,
 * so that a message costs the same however many there are.
 */
export class Group {
  readonly members = new SourcesByState();
  readonly #shared: SharedAlert;
  readonly #gauge: Gauge | undefined;
  #told: Cause | undefined;
  #toldAt = -Infinity;
  /** What has happened since the agent was last told. */
  #activated: Source[] = [];
  #causesAreOver = false;
  /** The showing source with the highest level, and the level that it had. Undefined while it has to be looked for. */
  #highest: { readonly source: Source; readonly level: number } | undefined;

  constructor(shared: SharedAlert, gauge: Gauge | undefined) {
    this.#shared = shared;
    this.#gauge = gauge;
  }

  /** A source has left the state `from`. `over` tells that it did so because its cause ended. */
  moved(source: Source, from: State, over: boolean): void {
    this.members.moved(source, from);
    if (source.shows && (source.state === 'active' || !SHOWING.includes(from))) this.#activated.push(source);
    if (over && HOLDING.includes(from) && !this.members.count(HOLDING)) this.#causesAreOver = true;
    this.measured(source);
  }

  /** A source's level may have changed. */
  measured(source: Source): void {
    const highest = this.#highest;
    const level = (source.shows ? source.level : undefined) ?? -Infinity;
    if (highest && level >= highest.level) this.#highest = { source, level };
    else if (highest?.source === source) this.#highest = undefined;
  }

  /** Tells the agent what has changed. Returns when to call it again, for a gauge that has to wait. */
  tell(now: number, restored = false): number {
    const activated = this.#activated.splice(0).filter(({ shows }) => shows);
    const [cause, told] = [this.#causeWith(activated), this.#told];
    if (this.#causesAreOver) this.#shared.dropHand();
    this.#causesAreOver = false;

    if (!activated.length && cause?.acknowledged === told?.acknowledged) {
      if (cause?.fill === told?.fill) return Infinity;
      if (now < this.#toldAt + GAUGE_GAP_MS) return this.#toldAt + GAUGE_GAP_MS;
    }
    this.#told = cause;
    this.#toldAt = now;
    this.#shared.setCause(cause, activated.length > 0 && !restored);
    return Infinity;
  }

  /** Has the next `tell` take the sources' times afresh. */
  retime(): void {
    this.#told &&= { ...this.#told, startedAt: -Infinity };
    this.#activated = this.members.list();
  }

  #causeWith(activated: readonly Source[]): Cause | undefined {
    if (!this.members.count(SHOWING)) return undefined;
    return {
      startedAt: Math.max(this.#told?.startedAt ?? -Infinity, ...activated.map(({ activeAt }) => activeAt)),
      acknowledged: !this.members.count(['active', 'latched']),
      fill: this.#gauge && this.#fillOn(this.#gauge),
    };
  }

  #fillOn({ from, to }: Gauge): number | undefined {
    if (!this.#highest) {
      for (const source of this.members.list(SHOWING)) {
        const { level } = source;
        if (level !== undefined) this.#highest ??= { source, level };
        this.measured(source);
      }
    }
    if (!this.#highest) return undefined;
    const share = Math.min(1, (this.#highest.level - from) / (to - from));
    // To a tenth of a per cent, but so that the least bit still shows.
    return share > 0 ? Math.max(1, Math.round(share * 1000)) / 10 : 0;
  }
}
