import { builtinModes, FIRST_DYNAMIC_MODE, Mode } from './modes.ts';
import { Profile } from './profile.ts';
import { type Driver, FULL_DUTY, type Level, NONE, Slot, type Time } from './slot.ts';
import { quantize } from './timing.ts';

/** Each is optional. With none at all the engine runs dry, and `dutyOf` tells what it would show. */
export interface Callbacks {
  writeGpio?(pin: number, high: boolean): void;
  /** Tells a digital pin's level when its slot is claimed, so that a temporary mode can return to it. */
  readGpio?(pin: number): boolean;
  /** Called at each change. The duty is electrical, from 0 to 255. */
  startPwm?(pin: number, duty: number): void;
  /** Called when the LED is off and gives its slot back. The pin is to rest at that level. */
  stopPwm?(pin: number, high: boolean): void;
}

export interface EngineOptions extends Callbacks {
  /** Default 4. */
  maxLeds?: number;
  /** Default 5. */
  maxProfiles?: number;
  /** Default 10. */
  maxStates?: number;
  /** Default 100. */
  cycleMs?: number;
}

export interface ModeOptions {
  /** Default: the active pin's, else digital. */
  driver?: Driver;
  /** The level that lights the LED. Default: the active pin's, else high. */
  level?: Level;
  /** When this finite mode ends, go back to the last lasting mode instead of off. */
  returnToLast?: boolean;
  /** Brightness while lit, from 0 to 255. PWM only. */
  duty?: number;
  /** Start this far into the mode. */
  phaseMs?: number;
}

export type ModeRefusal =
  | 'bad_value'
  | 'unknown_mode'
  | 'mode_never_ends'
  | 'needs_pwm'
  | 'missing_callback'
  | 'request_pending'
  | 'driver_in_use'
  | 'no_free_slot';

export type ProfileRefusal = 'bad_durations' | 'bad_repetitions' | 'no_free_slot';

const isWhole = (value: number, least: number): boolean => Number.isSafeInteger(value) && value >= least;

/** Plays blink patterns from slots allocated at construction. It has no timer and no clock. */
export class Engine {
  readonly #maxStates: number;
  readonly #callbacks: Callbacks;
  readonly #slots: readonly Slot[];
  /** By mode number. `off` and `on` have none. */
  readonly #profiles: readonly (Profile | undefined)[];
  readonly #time: Time;
  #dueMs = Infinity;
  #requested = false;

  constructor({
    maxLeds = 4,
    maxProfiles = 5,
    maxStates = 10,
    cycleMs = 100,
    ...callbacks
  }: EngineOptions = {}) {
    for (const [name, value] of Object.entries({ maxLeds, maxProfiles, maxStates, cycleMs })) {
      if (!isWhole(value, 1)) throw new RangeError(`${name} must be a whole number from 1, not ${value}`);
    }
    this.#time = { nowMs: 0, cycleMs };
    this.#maxStates = maxStates;
    this.#callbacks = callbacks;
    this.#slots = Array.from({ length: maxLeds }, () => new Slot());
    this.#profiles = [
      ...builtinModes(cycleMs).map(({ durationsMs, repetitions }) =>
        durationsMs.length
          ? new Profile(durationsMs.length).load(durationsMs, repetitions, false)
          : undefined,
      ),
      ...Array.from({ length: maxProfiles }, () => new Profile(maxStates)),
    ];
  }

  /** Queues a mode for the next step. A refusal changes nothing. */
  setMode(pin: number, mode: number, options: ModeOptions = {}): 'ok' | ModeRefusal {
    const active = this.#slotOf(pin);
    const { driver = active?.driver ?? 'digital', level = active?.level ?? 'high' } = options;
    const { returnToLast = false, duty = FULL_DUTY, phaseMs = 0 } = options;
    const profile = this.#profiles[mode];

    if (!isWhole(pin, 0) || !isWhole(duty, 0) || duty > FULL_DUTY) return 'bad_value';
    if (!Number.isFinite(phaseMs) || phaseMs < 0) return 'bad_value';
    if (!isWhole(mode, 0) || (mode >= FIRST_DYNAMIC_MODE && !profile?.inUse)) return 'unknown_mode';
    if (returnToLast && (profile?.lengthMs ?? Infinity) === Infinity) return 'mode_never_ends';
    if (active?.pending) return 'request_pending';
    if (active && active.driver !== driver) return 'driver_in_use';
    if (driver === 'digital' && (profile?.smooth || duty !== FULL_DUTY)) return 'needs_pwm';
    if (!this.#canDrive(driver)) return 'missing_callback';
    const slot = active ?? this.#slotOf(NONE);
    if (!slot) return 'no_free_slot';

    if (!active)
      slot.claim(pin, driver, level, driver === 'digital' ? this.#callbacks.readGpio?.(pin) : undefined);
    slot.shadow.set(mode, profile, duty);
    slot.shadow.level = level;
    slot.shadow.returnToLast = returnToLast;
    slot.shadow.phaseMs = phaseMs;
    this.#dueMs = this.#time.nowMs;
    this.#requested = true;
    return 'ok';
  }

  /**
   * Defines a profile and returns its mode number. The durations are on, off, on, …; a smooth profile
   * ramps up and down through them instead. A finite profile frees its slot once it has played.
   */
  newProfile(
    durationsMs: readonly number[],
    repetitions = Infinity,
    { smooth = false } = {},
  ): number | ProfileRefusal {
    if (durationsMs.length < 1 || durationsMs.length > this.#maxStates) return 'bad_durations';
    if (!durationsMs.every((ms) => Number.isFinite(ms) && ms > 0)) return 'bad_durations';
    if (repetitions !== Infinity && !isWhole(repetitions, 1)) return 'bad_repetitions';

    const played = durationsMs.map((ms) => quantize(ms, this.#time.cycleMs));
    const mode =
      this.#dynamicMode((profile) => profile.inUse && profile.equals(played, repetitions, smooth)) ??
      this.#dynamicMode((profile) => !profile.inUse);
    if (mode === undefined) return 'no_free_slot';
    (this.#profiles[mode] as Profile).load(played, repetitions, smooth).held = true;
    return mode;
  }

  /** Gives a profile's slot back, as soon as no LED plays it or will return to it. */
  freeProfile(mode: number): void {
    const profile = this.#profiles[mode];
    if (profile) profile.held = false;
  }

  /** Advances one cycle. */
  task(): void {
    this.advanceTo(this.#time.nowMs + this.#time.cycleMs);
  }

  /** Applies the pending requests at `nowMs` and puts each pin where its pattern is by then. Time never goes back. */
  advanceTo(nowMs: number): void {
    if (nowMs > this.#time.nowMs) this.#time.nowMs = nowMs;
    if (this.#time.nowMs >= this.#dueMs) this.#step();
  }

  /** When `advanceTo` next has work: now if a request is pending, Infinity if every LED is steady. */
  nextEdge(): number {
    return this.#dueMs;
  }

  modeOf(pin: number): number {
    return this.#slotOf(pin)?.playing.mode ?? Mode.off;
  }

  /** How brightly the LED is lit, from 0 to 255, whatever its level. */
  dutyOf(pin: number): number {
    return this.#slotOf(pin)?.duty ?? 0;
  }

  #step(): void {
    let dueMs = Infinity;
    this.#requested = false;
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index] as Slot;
      if (slot.pending || slot.dueMs <= this.#time.nowMs) {
        slot.step(this.#time);
        this.#drive(slot);
      }
      if (slot.dueMs < dueMs) dueMs = slot.dueMs;
    }
    // A callback may have made a request.
    if (!this.#requested) this.#dueMs = dueMs;
  }

  #drive(slot: Slot): void {
    const { pin, driver } = slot;
    const duty = slot.level === 'high' ? slot.duty : FULL_DUTY - slot.duty;
    const changed = duty !== slot.written;
    const off = slot.playing.mode === Mode.off;
    slot.written = duty;
    if (off) slot.pin = NONE;

    if (driver === 'pwm' && off) this.#callbacks.stopPwm?.(pin, duty > 0);
    else if (driver === 'pwm' && changed) this.#callbacks.startPwm?.(pin, duty);
    else if (changed) this.#callbacks.writeGpio?.(pin, duty > 0);
  }

  #canDrive(driver: Driver): boolean {
    const { writeGpio, readGpio, startPwm, stopPwm } = this.#callbacks;
    const dry = !(writeGpio || readGpio || startPwm || stopPwm);
    return dry || Boolean(driver === 'pwm' ? startPwm && stopPwm : writeGpio);
  }

  #slotOf(pin: number): Slot | undefined {
    return this.#slots.find((slot) => slot.pin === pin);
  }

  #dynamicMode(wanted: (profile: Profile) => boolean): number | undefined {
    const mode = this.#profiles.findIndex(
      (profile, at) => at >= FIRST_DYNAMIC_MODE && profile && wanted(profile),
    );
    return mode < 0 ? undefined : mode;
  }
}
