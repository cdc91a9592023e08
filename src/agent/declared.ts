import { DeadlineTimer } from '../util/clock.ts';
import { quote, suggest } from '../util/words.ts';
import type { Changes } from './changes.ts';
import type { LedRef, Show } from './command.ts';
import type { Faults } from './faults.ts';
import type { Led } from './led.ts';
import type { Leds } from './leds.ts';
import { type AlertLook, type Looks, looksOf } from './looks.ts';
import type { AlertSpec } from './options.ts';
import { Refusal } from './refusal.ts';
import type { Names } from './request.ts';
import { SharedAlert, type SharedContext } from './shared-alert.ts';

export const IDENTIFY: AlertSpec = { name: 'identify', show: { ttlMs: 10_000, priority: 100 } };

const keyOf = (name: string): string => name.toLowerCase();

export interface DeclaredContext {
  readonly leds: Leds;
  readonly changes: Changes;
  readonly faults: Faults;
  readonly names: Names;
  /** An alert as a whole was raised, acknowledged or cleared. */
  changed(): void;
  /** Time has changed what the LEDs are to show. */
  draw(): void;
}

/** What is known of one declared alert. */
interface Entry {
  /** By its LED, which is undefined unless the alert has one for each source. */
  readonly shared: Map<LedRef | undefined, SharedAlert>;
  /** What shows it: shared alerts, and LEDs that have an alert of its name of their own. */
  readonly holders: Set<SharedAlert | Led>;
  readonly unacknowledged: Set<SharedAlert | Led>;
  /** As the settings alone give them. */
  looks?: Looks;
}

/** The alerts that the settings declare, and which of them are raised. */
export class DeclaredAlerts {
  readonly all: readonly AlertSpec[];
  readonly #context: DeclaredContext;
  readonly #sharedContext: SharedContext;
  readonly #byName: Map<string, AlertSpec>;
  readonly #entries: Map<AlertSpec, Entry>;
  readonly #showing = new Set<SharedAlert>();
  /** The declared alerts that each LED had of its own, as of the last frame. */
  readonly #ownOf = new Map<Led, AlertSpec[]>();
  readonly #timer = new DeadlineTimer(() => this.#context.draw());
  /** No hand ends before this. */
  #dueAt = Infinity;
  #outdated = false;
  #everyLed: AlertSpec['leds'];

  constructor(specs: readonly AlertSpec[], context: DeclaredContext) {
    this.#context = context;
    this.all = specs.some(({ name }) => keyOf(name) === IDENTIFY.name) ? specs : [...specs, IDENTIFY];
    this.#byName = new Map(this.all.map((spec) => [keyOf(spec.name), spec]));
    this.#entries = new Map(
      this.all.map((spec) => [spec, { shared: new Map(), holders: new Set(), unacknowledged: new Set() }]),
    );
    this.#sharedContext = {
      ...context,
      targetsOf: (spec) => this.ledsOf(spec),
      looksOf: (spec, changes) => this.looksOf(spec, changes),
      changed: (alert) => this.#note(alert),
    };
  }

  /** Those that show, the oldest first. */
  get showing(): SharedAlert[] {
    return [...this.#showing].sort((a, b) => a.rank - b.rank);
  }

  find(name: string): AlertSpec | undefined {
    return this.#byName.get(keyOf(name));
  }

  resolve(name: string): AlertSpec {
    const spec = this.find(name);
    if (spec) return spec;
    const advice = suggest(
      name,
      this.all.map((each) => each.name),
    );
    throw new Refusal('unknown_alert', `no alert ${quote(name)} is under alerts in the settings: ${advice}`);
  }

  isRaised(spec: AlertSpec): boolean {
    return Boolean(this.#entries.get(spec)?.holders.size);
  }

  isAcknowledged(spec: AlertSpec): boolean {
    return this.isRaised(spec) && !this.#entryOf(spec).unacknowledged.size;
  }

  /** The alert as its LEDs share it. Of an alert with an LED for each source, that which `led` has. */
  shared(spec: AlertSpec, led?: Led): SharedAlert {
    const { shared } = this.#entryOf(spec);
    const ref = spec.perSource ? led?.ref : undefined;
    const alert = shared.get(ref) ?? new SharedAlert(spec, ref, this.#sharedContext);
    shared.set(ref, alert);
    return alert;
  }

  /** All that `shared` has given for an alert. */
  allShared(spec: AlertSpec): SharedAlert[] {
    return [...this.#entryOf(spec).shared.values()];
  }

  ledsOf(spec: AlertSpec): NonNullable<AlertSpec['leds']> {
    if (spec.perSource) return [];
    this.#everyLed ??= this.#context.leds.all.flatMap((led) => (led.spec.buzzer ? [] : { led: led.ref }));
    return spec.leds ?? this.#everyLed;
  }

  looksOf(spec: AlertSpec, changes?: Show): Looks {
    if (changes && Object.keys(changes).length) return looksOf(spec, changes, this.#context.names);
    const entry = this.#entryOf(spec);
    entry.looks ??= looksOf(spec, undefined, this.#context.names);
    return entry.looks;
  }

  /** What raising it at the time `at` asks of each of its LEDs. */
  plan(spec: AlertSpec, changes: Show | undefined, at: number): { led: LedRef; show: Show }[] {
    const looks = this.looksOf(spec, changes);
    return this.ledsOf(spec).map(({ led, show }) => ({
      led,
      show: { ...(looks.get(show) as AlertLook).show, beatAt: at },
    }));
  }

  /** Takes note of an LED's own alerts. Returns whether that raised, acknowledged or cleared a declared one. */
  follow(led: Led): boolean {
    const { stack } = led.layers;
    const specs = stack.own.flatMap(({ name }) => this.find(name) ?? []);
    const former = this.#ownOf.get(led) ?? [];
    this.#ownOf.set(led, specs);
    let news = false;
    for (const spec of [...former, ...specs]) {
      const alert = stack.findOwn(spec.name);
      news = this.#count(spec, led, alert !== undefined, alert?.acknowledged) || news;
    }
    return news;
  }

  /** The LEDs or the profiles have changed, so the next `settle` works out again what each alert shows. */
  outdate(): void {
    this.#outdated = true;
    this.#everyLed = undefined;
    for (const entry of this.#entries.values()) entry.looks = undefined;
  }

  /** Ends what was raised by hand and has had its time. */
  settle(at: number): void {
    if (!this.#outdated && at < this.#dueAt) return;
    this.#dueAt = Infinity;
    for (const alert of [...this.#showing]) {
      if (alert.handEndsAt <= at) alert.setHand(undefined);
      else if (this.#outdated) alert.show();
      this.#dueAt = Math.min(this.#dueAt, alert.handEndsAt);
    }
    this.#outdated = false;
  }

  /** Has the agent draw again when `settle` has more to do. */
  schedule(): void {
    this.#timer.set(this.#dueAt);
  }

  stop(): void {
    this.#timer.set(Infinity);
  }

  #entryOf(spec: AlertSpec): Entry {
    return this.#entries.get(spec) as Entry;
  }

  #note(alert: SharedAlert): void {
    if (alert.shows) this.#showing.add(alert);
    else this.#showing.delete(alert);
    this.#dueAt = Math.min(this.#dueAt, alert.handEndsAt);
    if (this.#count(alert.spec, alert, alert.shows, alert.acknowledged)) this.#context.changed();
  }

  /** Returns whether the alert as a whole was thereby raised, acknowledged or cleared. */
  #count(spec: AlertSpec, holder: SharedAlert | Led, holds: boolean, acknowledged = false): boolean {
    const { holders, unacknowledged } = this.#entryOf(spec);
    const [wasRaised, wasAcknowledged] = [this.isRaised(spec), this.isAcknowledged(spec)];
    holders[holds ? 'add' : 'delete'](holder);
    unacknowledged[holds && !acknowledged ? 'add' : 'delete'](holder);
    return wasRaised !== this.isRaised(spec) || wasAcknowledged !== this.isAcknowledged(spec);
  }
}
