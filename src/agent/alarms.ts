import { quote } from '../util/words.ts';
import type { LedRef, Show } from './command.ts';
import { type DeclaredAlerts, IDENTIFY } from './declared.ts';
import { type Alert, isUnseenAlarm, OFFLINE, UNNAMED } from './layers.ts';
import type { Led } from './led.ts';
import type { Leds } from './leds.ts';
import type { AlertSpec } from './options.ts';
import { Refusal } from './refusal.ts';
import type { SharedAlert } from './shared-alert.ts';

/** A flash and `identify` can be acknowledged, but they tell of no trouble. */
const needsAttention = (alert: Alert): boolean =>
  isUnseenAlarm(alert) && alert.name !== UNNAMED && alert.name !== IDENTIFY.name;

/** Carries out what people say about alerts, declared or not, and knows whether any is still unacknowledged. */
export class Alarms {
  readonly #leds: Leds;
  readonly #declared: DeclaredAlerts;
  /** The LEDs that have such an alert, as of the last frame. */
  readonly #acknowledgeable = new Set<Led>();
  readonly #attention = new Set<Led>();

  constructor(leds: Leds, declared: DeclaredAlerts) {
    this.#leds = leds;
    this.#declared = declared;
  }

  get acknowledgeable(): boolean {
    return this.#acknowledgeable.size > 0;
  }

  get attention(): boolean {
    return this.#attention.size > 0;
  }

  /** Takes note of an LED's alerts. Returns whether `acknowledgeable` or `attention` has changed. */
  follow(led: Led): boolean {
    const { acknowledgeable, attention } = this;
    this.#acknowledgeable[led.layers.stack.has(isUnseenAlarm) ? 'add' : 'delete'](led);
    this.#attention[led.layers.stack.has(needsAttention) ? 'add' : 'delete'](led);
    return acknowledgeable !== this.acknowledgeable || attention !== this.attention;
  }

  raise(name: string, changes: Show | undefined, at: number): void {
    const spec = this.#declared.resolve(name);
    if (spec.perSource) {
      const reason = 'each of its sources shows on the LED of its own name';
      throw new Refusal('unsupported', `the alert ${quote(spec.name)} cannot be raised by hand: ${reason}`);
    }
    this.#declared.shared(spec).raise(changes ?? {}, at);
  }

  /** Clears an alert on one LED alone. */
  clear(ref: LedRef, name: string): void {
    const led = this.#leds.resolve(ref);
    led.clear(name);
    const shared = led.layers.stack.findShared(name);
    if (shared) this.#sharedOf(shared, led).leave(led);
  }

  dismiss(name: string): void {
    for (const shared of this.#declared.allShared(this.#declared.resolve(name))) shared.dismiss();
    for (const led of this.#leds.all) led.clear(name);
  }

  /** Dismisses every alarm. An indicator tells of a state that is still true, so it stays. */
  dismissAll(): void {
    const declared = this.#declared.all.flatMap((spec) => this.#declared.allShared(spec));
    for (const shared of declared) if (!shared.indicator) shared.dismiss();
    for (const led of this.#leds.all) {
      for (const { name, indicator } of led.layers.stack.own) {
        if (!indicator && name !== OFFLINE) led.clear(name);
      }
    }
  }

  /** Acknowledges an alert, as far as it was raised by the time `at`. */
  acknowledge(name: string, at: number): void {
    const spec = this.#declared.find(name);
    for (const shared of spec ? this.#declared.allShared(spec) : []) shared.acknowledge(at);
    for (const led of this.#leds.all) {
      const own = led.layers.stack.findOwn(name);
      if (own && own.since <= at) led.acknowledge(own);
    }
  }

  /** Acknowledges the alarms that are on top. One that is hidden everywhere is left, so that nothing is lost unseen. */
  acknowledgeShown(at: number): void {
    const shared = new Set<SharedAlert>();
    const named = new Set<string>();
    const unnamed: [Led, Alert][] = [];
    for (const led of this.#leds.all) {
      const top = led.layers.alerts.find(({ name }) => name !== OFFLINE);
      if (!top || !isUnseenAlarm(top)) continue;
      if (top.shared) shared.add(this.#sharedOf(top, led));
      else if (top.name === UNNAMED) unnamed.push([led, top]);
      else named.add(top.name);
    }
    for (const alert of shared) alert.acknowledge(at);
    for (const name of named) this.acknowledge(name, at);
    for (const [led, alert] of unnamed) if (alert.since <= at) led.acknowledge(alert);
  }

  #sharedOf({ name }: Alert, led: Led): SharedAlert {
    return this.#declared.shared(this.#declared.find(name) as AlertSpec, led);
  }
}
