import { DeadlineTimer, now } from '../util/clock.ts';
import { type LocalClock, localClock } from '../util/local-time.ts';

export interface NightSpec {
  /** The most that a dimmable LED gets, from 0 to 255. */
  readonly brightness: number;
  /** Alerts from this priority up show in full. */
  readonly exceptPriority: number;
  /** In minutes after midnight. Without them, only commands begin and end the night. */
  readonly hours?: { readonly from: number; readonly to: number };
  /** The time zone of the hours, such as Europe/Berlin. By default it is the machine's. */
  readonly timeZone?: string;
}

/** Node is not told when the clock is set, so it is looked at this often. */
const LOOK_MS = 60_000;
/** Time enough for a broker or a machine to restart. */
const SHORT_OUTAGE_MS = 5 * 60_000;
const DAY_MS = 86_400_000;

/** The last command that began or ended the night. */
export interface NightCommand {
  readonly on: boolean;
  /** By the wall clock. */
  readonly wallMs: number;
}

/** Whether it is night: as the last command said, or the last of the set hours, whichever came later. */
export class Night {
  readonly spec: NightSpec;
  active = false;
  command: NightCommand | undefined;
  readonly #local: LocalClock;
  readonly #changed: () => void;
  readonly #timer = new DeadlineTimer(() => this.start());

  constructor(spec: NightSpec, changed: () => void) {
    this.spec = spec;
    this.#local = localClock(spec.timeZone);
    this.#changed = changed;
    this.active = this.#isNight();
  }

  /** Whether it reduces an alert of this priority or, with none, a lasting mode. */
  dims(priority = -1): boolean {
    return this.active && priority < this.spec.exceptPriority;
  }

  /**
   * Takes a command that was sent at its `wallMs` or, if it waited at the broker, at some time since.
   * After a short outage it counts as new. After a long one it lapses if the night has begun or ended meanwhile.
   */
  receive({ on, wallMs }: NightCommand): void {
    if (!this.#hasLapsed(wallMs) || Date.now() - wallMs <= SHORT_OUTAGE_MS)
      this.obey({ on, wallMs: Date.now() });
  }

  obey(command: NightCommand): void {
    this.command = command;
    this.active = this.#isNight();
    this.#changed();
  }

  /** Follows the hours from now on. */
  start(): void {
    if (!this.spec.hours) return;
    this.#timer.set(now() + LOOK_MS - (Date.now() % LOOK_MS));
    if (this.active === this.#isNight()) return;
    this.active = !this.active;
    this.#changed();
  }

  stop(): void {
    this.#timer.set(Infinity);
  }

  #isNight(): boolean {
    if (this.command && !this.#hasLapsed(this.command.wallMs)) return this.command.on;
    const { hours } = this.spec;
    return hours !== undefined && this.#lastTimeItWas(hours.from) > this.#lastTimeItWas(hours.to);
  }

  /** Whether the night has begun or ended since. */
  #hasLapsed(wallMs: number): boolean {
    const { hours } = this.spec;
    if (!hours) return false;
    return this.#local(wallMs) < Math.max(this.#lastTimeItWas(hours.from), this.#lastTimeItWas(hours.to));
  }

  /** In local time, where each day has every time of day, even one that the clocks skip. */
  #lastTimeItWas(minutes: number): number {
    const present = this.#local(Date.now());
    const today = Math.floor(present / DAY_MS) * DAY_MS + minutes * 60_000;
    return today <= present ? today : today - DAY_MS;
  }
}
