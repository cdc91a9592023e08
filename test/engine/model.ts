/** The engine, written the slow and obvious way: each LED is a queue of levels, one for each 100 ms cycle. */
const BUILTINS = [
  [[0, 1], Infinity],
  [[1, 0], Infinity],
  [[2], 1],
  [[6], 1],
  [[1, 2, 1], 1],
  [[1, 19], Infinity],
  [[1, 2, 1, 16], Infinity],
  [[1, 2, 1, 2, 1, 13], Infinity],
  [[5, 5], Infinity],
  [[3, 2], Infinity],
  [[1, 1], Infinity],
].map(([cycles, repeat]) => ({ cycles, repeat }));
const [OFF] = BUILTINS;

function levels({ cycles, repeat }) {
  const once = cycles.flatMap((count, state) => Array(count).fill(state % 2 === 0));
  const gap = cycles.length % 2 ? Array(cycles.at(-1)).fill(false) : [];
  if (repeat === Infinity) return [...once, ...gap];
  return Array.from({ length: repeat }, (_, index) => (index ? [...gap, ...once] : once)).flat();
}

export class Model {
  leds = new Map();
  profiles = [];

  constructor(maxLeds, maxProfiles) {
    this.maxLeds = maxLeds;
    this.maxProfiles = maxProfiles;
  }

  #alive(profile) {
    const uses = (led) => [led.playing, led.lasting, led.pending?.profile].includes(profile);
    return profile && (profile.held || [...this.leds.values()].some(uses));
  }

  newProfile(cycles, repeat) {
    const slots = [...Array(this.maxProfiles).keys()];
    const same = (profile) => `${profile.cycles}×${profile.repeat}` === `${cycles}×${repeat}`;
    const twin = slots.find((slot) => this.#alive(this.profiles[slot]) && same(this.profiles[slot]));
    const slot = twin ?? slots.find((slot) => !this.#alive(this.profiles[slot]));
    if (slot === undefined) return 'no_free_slot';
    if (twin === undefined) this.profiles[slot] = { cycles, repeat };
    this.profiles[slot].held = true;
    return 11 + slot;
  }

  freeProfile(mode) {
    if (this.profiles[mode - 11]) this.profiles[mode - 11].held = false;
  }

  setMode(pin, mode, returnToLast) {
    const profile = BUILTINS[mode] ?? this.profiles[mode - 11];
    if (mode > 10 && !this.#alive(profile)) return 'unknown_mode';
    if (returnToLast && profile.repeat === Infinity) return 'mode_never_ends';
    if (this.leds.get(pin)?.pending) return 'request_pending';
    if (!this.leds.has(pin) && this.leds.size === this.maxLeds) return 'no_free_slot';
    this.leds.set(pin, { lasting: OFF, ...this.leds.get(pin), pending: { profile, returnToLast } });
    return 'ok';
  }

  task() {
    for (const [pin, led] of this.leds) {
      if (led.pending) {
        const { profile, returnToLast } = led.pending;
        if (profile.repeat === Infinity) led.lasting = profile;
        else Object.assign(profile, { held: false });
        if (profile.repeat < Infinity && !returnToLast) led.lasting = OFF;
        Object.assign(led, { pending: undefined, playing: profile, queue: levels(profile) });
      }
      if (!led.queue.length) Object.assign(led, { playing: led.lasting, queue: levels(led.lasting) });
      led.lit = led.queue.shift();
      if (led.playing === OFF) this.leds.delete(pin);
    }
  }

  isLit(pin) {
    return this.leds.get(pin)?.lit ?? false;
  }
}
