import { DeadlineTimer, now } from '../util/clock.ts';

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
  readonly #changed: () => void;
  readonly #timer = new DeadlineTimer(() => this.start());

  constructor(spec: NightSpec, changed: () => void) {
    this.spec = spec;
    this.#changed = changed;
    this.active = this.#isNight();
  }

  /** Whether it reduces an alert of this priority or, with none, a lasting mode. */
  dims(priority = -1): boolean {
    return this.active && priority < this.spec.exceptPriority;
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
    const { hours } = this.spec;
    if (!hours) return this.command?.on ?? false;
    const [began, ended] = [lastTimeItWas(hours.from), lastTimeItWas(hours.to)];
    return this.command && this.command.wallMs >= Math.max(began, ended) ? this.command.on : began > ended;
  }
}

/** Counted in calendar days, which have 23 or 25 hours when the clocks change. */
function lastTimeItWas(minutes: number): number {
  const today = new Date();
  const on = (day: number): number =>
    new Date(today.getFullYear(), today.getMonth(), day, 0, minutes).getTime();
  return on(today.getDate()) <= today.getTime() ? on(today.getDate()) : on(today.getDate() - 1);
}
