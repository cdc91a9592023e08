import { ON, type Pattern } from '../render/pattern.ts';
import { now } from '../util/clock.ts';
import { quote } from '../util/words.ts';
import type { Changes } from './changes.ts';
import type { Command } from './command.ts';
import type { Led } from './led.ts';
import type { Leds } from './leds.ts';
import type { Profiles } from './profiles.ts';
import { Refusal } from './refusal.ts';
import { checkAbilities } from './request.ts';

/** Defines and deletes profiles, and keeps the LEDs that play them in line. */
export class ProfileEditor {
  readonly #profiles: Profiles;
  readonly #leds: Leds;
  readonly #changes: Changes;
  readonly #edited: () => void;

  constructor(profiles: Profiles, leds: Leds, changes: Changes, edited: () => void) {
    this.#profiles = profiles;
    this.#leds = leds;
    this.#changes = changes;
    this.#edited = edited;
  }

  /** Returns the profile's name. */
  define({ name, rhythm, led: ref }: Extract<Command, { kind: 'define' }>, at: number): string {
    const pattern = this.#profiles.draft(name, rhythm);
    const former = this.#profiles.find(pattern.name);
    // A plain LED that plays a smooth profile, as it may for a declared alert, can go on doing so.
    if (former && !former.smooth) for (const led of this.#usersOf(former)) checkAbilities(led, {}, pattern);
    const drafted = { find: () => pattern, resolve: () => pattern };
    const start =
      ref === undefined ? [] : [this.#changes.check(ref, { show: { mode: pattern.name }, at }, drafted)];
    this.#changes.claim(start);

    if (pattern !== former) {
      this.#profiles.add(pattern);
      if (former) this.#swap(former, pattern, at);
      this.#edited();
    }
    this.#changes.make(start);
    return pattern.name;
  }

  delete(name: string, at: number): string {
    const pattern = this.#profiles.changeable(name);
    if (!pattern) return name;
    const users = this.#usersOf(pattern).map((led) => led.label);
    if (users.length) {
      throw new Refusal(
        'profile_in_use',
        `${quote(name)} is in use on ${users.join(', ')}: set another mode first`,
      );
    }
    this.#profiles.delete(pattern);
    this.#swap(pattern, ON, at);
    this.#edited();
    return pattern.name;
  }

  /** Deletes the unnamed profiles that have played to their end. */
  freeSpent(): void {
    for (const pattern of this.#profiles.spent) {
      if (!this.#usersOf(pattern).length) this.delete(pattern.name, now());
    }
  }

  #usersOf(pattern: Pattern): Led[] {
    return this.#leds.all.filter((led) => led.layers.uses(pattern));
  }

  #swap(former: Pattern, next: Pattern, at: number): void {
    for (const led of this.#leds.all) {
      if (!led.layers.uses(former) && led.layers.lastLit.pattern !== former) continue;
      led.layers.swap(former, next, at);
      led.touch();
    }
  }
}
