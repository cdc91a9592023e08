import { now } from '../util/clock.ts';
import type { LedRef, Show } from './command.ts';
import type { Alert, Lasting } from './layers.ts';
import type { Led } from './led.ts';
import type { Leds } from './leds.ts';
import type { Profiles } from './profiles.ts';
import { Refusal } from './refusal.ts';
import { layerFor, type Names, type Request } from './request.ts';

/** A change to one LED that has passed every check. */
export interface Change {
  readonly led: Led;
  readonly layer: Lasting | Alert;
  readonly show: Show;
}

export interface ChangeContext extends Names {
  readonly leds: Leds;
  readonly profiles: Profiles;
  /** Whether a new LED's pin may be opened now. */
  isLive(): boolean;
  /** An LED is new, or wired anew. It has taken the place of `former`, if given. */
  rewired(former?: Led): void;
}

/** Changes LEDs in two steps, so that a command is checked whole before any of it shows. */
export class Changes {
  readonly #context: ChangeContext;

  constructor(context: ChangeContext) {
    this.#context = context;
  }

  /** Does all that can refuse a request, but for claiming a pin. `profiles` stands in for those that exist. */
  check(ref: LedRef, request: Request, profiles?: Names['profiles']): Change {
    const context = this.#context;
    const led = context.leds.resolve(ref, request.show);
    led.layers.expire(request.at);
    return {
      led,
      layer: layerFor(led, request, profiles ? { ...context, profiles } : context),
      show: request.show,
    };
  }

  /** Takes the pins of the LEDs that are new. */
  claim(changes: readonly Change[]): void {
    const { leds, isLive, rewired } = this.#context;
    for (const { led } of changes) {
      const former = leds.find(led.ref);
      if (former === led) continue;
      former?.renderer.close();
      if (isLive()) led.renderer.render(now());
      // A pin that is restored before its device is there is kept, as a faulty LED.
      if (isLive() && led.fault !== undefined) {
        former?.renderer.render(now());
        throw new Refusal('hardware_unavailable', led.fault);
      }
      leds.add(led);
      rewired(former);
    }
  }

  /** Makes all the changes, or none if a pin cannot be claimed. */
  make(changes: readonly Change[]): void {
    this.claim(changes);
    for (const { led, layer, show } of changes) {
      const newLevel = show.level !== undefined && show.level !== led.level;
      if (newLevel) led.renderer.level = show.level;
      led.show(layer, show.transitionMs);
      this.#context.profiles.noteStarted(layer.pattern);
      if (newLevel) this.#context.rewired();
    }
  }
}
