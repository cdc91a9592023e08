import { Mode } from './modes.ts';
import type { Profile } from './profile.ts';

export const FULL_DUTY = 255;
export const NONE = -1;

export type Driver = 'digital' | 'pwm';
export type Level = 'high' | 'low';

/** Shared with the slots as an object, because V8 allocates to pass a fraction as an argument. */
export interface Time {
  nowMs: number;
  readonly cycleMs: number;
}

/** A mode at a duty. While it names a profile, that profile's slot is not reused. */
class Cue {
  mode = NONE;
  duty = 0;
  /** Undefined for `on` and `off`. */
  profile: Profile | undefined = undefined;

  set(mode: number, profile: Profile | undefined, duty: number): void {
    if (profile) profile.users++;
    if (this.profile) this.profile.users--;
    this.mode = mode;
    this.profile = profile;
    this.duty = duty;
  }

  copy(other: Cue): void {
    this.set(other.mode, other.profile, other.duty);
  }
}

/** A request that waits for the next step. */
class Shadow extends Cue {
  level: Level = 'high';
  returnToLast = false;
  phaseMs = 0;
}

/** An edge that is due at `start + ms` must be found there, though `start + ms - start` can be less than `ms`. */
const ROUNDING_MS = 1e-4;

/** An LED slot: what one pin plays. It touches no hardware. */
export class Slot {
  pin = NONE;
  driver: Driver = 'digital';
  level: Level = 'high';
  /** The logical duty as of the last step. */
  duty = 0;
  /** The electrical duty that the pin has, or NONE if that is not known. */
  written = NONE;
  /** When the next edge is due. */
  dueMs = Infinity;

  readonly shadow = new Shadow();
  readonly playing = new Cue();
  /** What follows a finite mode. */
  readonly #lasting = new Cue();
  #startMs = 0;

  get pending(): boolean {
    return this.shadow.mode !== NONE;
  }

  claim(pin: number, driver: Driver, level: Level, isHigh: boolean | undefined): void {
    const lit = isHigh === (level === 'high');
    this.pin = pin;
    this.driver = driver;
    this.level = level;
    this.written = isHigh === undefined ? NONE : isHigh ? FULL_DUTY : 0;
    this.#lasting.set(lit ? Mode.on : Mode.off, undefined, FULL_DUTY);
    this.playing.copy(this.#lasting);
  }

  step({ nowMs, cycleMs }: Time): void {
    if (this.pending) this.#takeRequest(nowMs);

    const current = this.playing.profile;
    if (current && nowMs - this.#startMs + ROUNDING_MS >= current.lengthMs) {
      this.#startMs += current.lengthMs;
      this.playing.copy(this.#lasting);
    }

    const { mode, profile, duty } = this.playing;
    if (profile) {
      const ms = Math.floor((nowMs - this.#startMs + ROUNDING_MS) / cycleMs) * cycleMs;
      this.duty = profile.dutyAt(ms, duty);
      this.dueMs = this.#startMs + ms + (profile.smooth ? cycleMs : profile.timeLeftAt(ms));
    } else {
      this.duty = mode === Mode.on ? duty : 0;
      this.dueMs = Infinity;
    }
  }

  #takeRequest(nowMs: number): void {
    const { shadow } = this;
    this.playing.copy(shadow);
    this.level = shadow.level;
    this.#startMs = nowMs - shadow.phaseMs;
    if (shadow.profile && shadow.profile.lengthMs < Infinity) {
      shadow.profile.held = false;
      if (!shadow.returnToLast) this.#lasting.set(Mode.off, undefined, 0);
    } else {
      this.#lasting.copy(shadow);
    }
    shadow.set(NONE, undefined, 0);
  }
}
