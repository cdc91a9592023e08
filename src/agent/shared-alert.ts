import { TOGGLE } from '../render/pattern.ts';
import { quote } from '../util/words.ts';
import type { Change, Changes } from './changes.ts';
import type { LedRef, Show } from './command.ts';
import type { Faults } from './faults.ts';
import { type Alert, nextRank, renews } from './layers.ts';
import type { Led } from './led.ts';
import type { Leds } from './leds.ts';
import { type AlertLook, type Looks, lifetimeOf, playsOnce } from './looks.ts';
import type { AlertSpec } from './options.ts';
import { Refusal } from './refusal.ts';

/** The source that `ON` adds. */
export interface Hand {
  /** The fields that differ from the settings. */
  readonly changes: Show;
  /** When it was raised, and when it was last renewed. */
  readonly since: number;
  readonly startedAt: number;
  readonly acknowledged: boolean;
}

/** What the followed sources of an alert ask for, while any of them shows. */
export interface Cause {
  /** When the newest of them became active. */
  readonly startedAt: number;
  /** Whether every one that shows is acknowledged. */
  readonly acknowledged: boolean;
  readonly fill?: number;
}

/** The followed sources of an alert, as far as commands concern them. */
export interface Sources {
  /** Touches only those that were active by the time `at`. */
  acknowledge(at: number): void;
  dismiss(): void;
}

export interface SharedContext {
  readonly leds: Leds;
  readonly changes: Changes;
  readonly faults: Faults;
  targetsOf(spec: AlertSpec): NonNullable<AlertSpec['leds']>;
  looksOf(spec: AlertSpec, changes?: Show): Looks;
  changed(alert: SharedAlert): void;
}

/**
 * A declared alert as its LEDs share it. What they show is worked out from its hand and its cause, each time
 * that one of those changes. An alert with `leds: "{source}"` has one of these for each LED.
 */
export class SharedAlert {
  readonly spec: AlertSpec;
  /** Its one LED, if the alert has one for each source. */
  readonly led: LedRef | undefined;
  sources: Sources | undefined;
  /** The LEDs on which it was cleared, until it is raised anew. */
  readonly left = new Set<LedRef>();
  /** Its place among alerts of its priority. It is 0 while it does not show. */
  rank = 0;

  readonly #context: SharedContext;
  #hand: Hand | undefined;
  /** As the settings and the hand's changes give them. */
  #looks: Looks;
  #cause: Cause | undefined;
  #beatAt: number | undefined;
  #holders: readonly Led[] = [];

  constructor(spec: AlertSpec, led: LedRef | undefined, context: SharedContext) {
    this.spec = spec;
    this.led = led;
    this.#context = context;
    this.#looks = context.looksOf(spec);
  }

  get hand(): Hand | undefined {
    return this.#hand;
  }

  get handEndsAt(): number {
    return this.#hand ? this.#hand.startedAt + lifetimeOf(this.#looks) : Infinity;
  }

  get shows(): boolean {
    return (this.#hand ?? this.#cause) !== undefined;
  }

  get acknowledged(): boolean {
    return this.shows && this.#hand?.acknowledged !== false && this.#cause?.acknowledged !== false;
  }

  /** A command may make an indicator of what it raises, but not of a followed alarm. */
  get indicator(): boolean {
    return Boolean(this.spec.indicator || (!this.#cause && this.#hand?.changes.indicator));
  }

  /** Raises it by hand. Throws a Refusal, having changed nothing. */
  raise(changes: Show, at: number): void {
    const [looks, former] = [this.#context.looksOf(this.spec, changes), this.#looks];
    this.#context.changes.claim(this.#changesFor(looks));

    const isRenewal = [...looks].every(([own, { layer }]) =>
      renews(layer, (former.get(own) as AlertLook).layer),
    );
    const renewed = isRenewal ? this.#hand : undefined;
    if (!isRenewal || !this.shows) this.rank = 0;
    this.#beatAt ??= at;
    this.#reclaimLeds();
    this.setHand({ since: at, acknowledged: false, ...renewed, changes, startedAt: at });
  }

  /** Takes back what was stored, as the newest so far. Throws a Refusal if the hand's changes can no longer be. */
  restore(hand: Hand | undefined, left: readonly LedRef[]): void {
    if (hand) this.#context.looksOf(this.spec, hand.changes);
    this.rank = nextRank();
    for (const led of left) this.left.add(led);
    if (hand) this.setHand(hand);
  }

  setHand(hand: Hand | undefined): void {
    this.#hand = hand;
    this.show();
  }

  /** Takes what the followed sources ask for. `anew` tells that one of them has just become active. */
  setCause(cause: Cause | undefined, anew: boolean): void {
    this.#cause = cause;
    if (anew) {
      this.rank = 0;
      this.#beatAt = cause?.startedAt;
      this.#reclaimLeds();
    }
    this.show();
  }

  acknowledge(at: number): void {
    const hand = this.#hand;
    if (hand && hand.since <= at) {
      this.setHand(playsOnce(this.#looks) ? undefined : { ...hand, acknowledged: true });
    }
    this.sources?.acknowledge(at);
  }

  dismiss(): void {
    this.setHand(undefined);
    this.sources?.dismiss();
  }

  /** Takes away whatever commands have raised under its name. */
  dropHand(): void {
    const { leds } = this.#context;
    for (const led of this.led === undefined ? leds.all : [leds.find(this.led)]) led?.clear(this.spec.name);
    if (this.#hand) this.setHand(undefined);
  }

  /** Clears it on one LED. With the last of them, it is dismissed. */
  leave(led: Led): void {
    if (!led.layers.stack.findShared(this.spec.name)) return;
    this.left.add(led.ref);
    this.show();
    if (!this.#holders.some(({ layers }) => layers.stack.findShared(this.spec.name))) this.dismiss();
  }

  /** Brings the LEDs in line with what is asked. If a pin cannot be claimed, that is a fault of the agent. */
  show(): void {
    const { faults, looksOf, changed } = this.#context;
    if (this.shows) {
      this.rank ||= nextRank();
    } else {
      this.rank = 0;
      this.#beatAt = undefined;
      this.left.clear();
    }
    let fault: string | undefined;
    try {
      this.#looks = looksOf(this.spec, this.#hand?.changes);
      this.#putOnLeds();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fault = `cannot show the alert ${quote(this.spec.name)}: ${error.message}`;
    }
    faults.report(this.spec, fault);
    changed(this);
  }

  get #targets(): NonNullable<AlertSpec['leds']> {
    return this.led === undefined ? this.#context.targetsOf(this.spec) : [{ led: this.led }];
  }

  #putOnLeds(): void {
    const looks = new Map<Show | undefined, AlertLook>();
    if (this.shows)
      for (const [own, { show, layer }] of this.#looks)
        looks.set(own, { show, layer: this.#timed(layer, own) });
    const changes = this.shows ? this.#changesFor(looks).filter(({ led }) => !this.left.has(led.ref)) : [];
    this.#context.changes.make(changes);
    // Each LED that is still to show it has the new layer by now.
    for (const led of this.#holders) if (!this.shows || this.left.has(led.ref)) led.unshare(this.spec.name);
    this.#holders = changes.map(({ led }) => led);
  }

  /** A look as of now. It lasts for as long as the hand or the cause asks, each by its own `ttl_ms`. */
  #timed(layer: Alert, own: Show | undefined): Alert {
    const [hand, cause] = [this.#hand, this.#cause];
    const { layer: declared } = this.#context.looksOf(this.spec).get(own) as AlertLook;
    const [handAt, causeAt] = [hand?.startedAt ?? -Infinity, cause?.startedAt ?? -Infinity];
    const startedAt = Math.max(handAt, causeAt);
    this.#beatAt ??= startedAt;
    // Spelt out, as spreading `layer` and adding to it took a quarter of a followed message's time.
    const { name, priority, pattern, sync, brightness, color, colors } = layer;
    return {
      name,
      priority,
      pattern,
      sync,
      brightness,
      color,
      colors,
      shared: true,
      rank: this.rank,
      since: cause?.startedAt ?? hand?.since ?? startedAt,
      startedAt,
      beatAt: this.#beatAt,
      expiresAt: Math.max(
        hand ? handAt + layer.expiresAt : causeAt,
        cause ? causeAt + declared.expiresAt : handAt,
      ),
      fill: hand?.changes.fill ?? cause?.fill ?? layer.fill,
      indicator: this.indicator,
      acknowledged: this.acknowledged,
    };
  }

  #changesFor(looks: Looks): Change[] {
    const { leds, changes } = this.#context;
    return this.#targets.map(({ led: ref, show: own }) => {
      const { show, layer } = looks.get(own) as AlertLook;
      if (show.mode !== TOGGLE) return { led: leds.resolve(ref, show), layer, show };
      // This one mode means something else on each LED.
      const toggled = changes.check(ref, { show, alert: layer.name, at: 0 });
      return { ...toggled, layer: { ...layer, pattern: toggled.layer.pattern } };
    });
  }

  /** Raised anew, it shows on all its LEDs, whatever was said to one of them alone. */
  #reclaimLeds(): void {
    this.left.clear();
    for (const { led } of this.#targets) this.#context.leds.find(led)?.clear(this.spec.name);
  }
}
