import type { Wiring } from '../hardware/hardware.ts';
import { OFF } from '../render/pattern.ts';
import { messageOf, quote, suggest } from '../util/words.ts';
import type { LedRef, Show } from './command.ts';
import { Led, type Surroundings } from './led.ts';
import { blaming, type LedSpec } from './options.ts';
import { Refusal } from './refusal.ts';

const keyOf = (ref: LedRef): LedRef => (typeof ref === 'string' ? ref.toLowerCase() : ref);

/** The LEDs, and the rule on which pins may be driven. */
export class Leds {
  /** Whether pins are claimed by their first command, rather than listed in the settings. */
  readonly onDemand: boolean;
  readonly #surroundings: Surroundings;
  readonly #all: Led[] = [];
  readonly #wirings: Wiring[] = [];
  readonly #byRef = new Map<LedRef, Led>();

  constructor(leds: readonly LedSpec[], surroundings: Surroundings) {
    this.#surroundings = surroundings;
    this.onDemand = leds.length === 0;
    for (const [index, spec] of leds.entries())
      blaming(`leds[${spec.entry ?? index}]`, () => this.add(this.#create(spec)));
  }

  /** An LED keeps its place in this list. */
  get all(): readonly Led[] {
    return this.#all;
  }

  /** The pins that have no LED yet and may get one. */
  get claimable(): number[] {
    return this.onDemand ? this.#surroundings.hardware.claimable.filter((pin) => !this.find(pin)) : [];
  }

  /** The LEDs that cannot be written. Those of one device fail alike, and share a fault. */
  get labelsByFault(): Map<string, string[]> {
    const labels = new Map<string, string[]>();
    for (const { fault, label } of this.#all) {
      if (fault === undefined) continue;
      if (!labels.has(fault)) labels.set(fault, []);
      labels.get(fault)?.push(label);
    }
    return labels;
  }

  find(ref: LedRef): Led | undefined {
    return this.#byRef.get(keyOf(ref));
  }

  /** Whether a command may address it. */
  offers(ref: LedRef): boolean {
    return this.find(ref) !== undefined || this.claimable.includes(ref as number);
  }

  /** The LED that a command is for. A claim or a change of driver gives a new one, for the caller to `add`. */
  resolve(ref: LedRef, { level, driver }: Show = {}): Led {
    const led = this.find(ref);
    if (!led) {
      if (!this.offers(ref)) throw new Refusal('unknown_led', this.#explainUnknown(ref));
      return this.#create({
        wiring: { driver: driver ?? 'digital', pins: [ref as number] },
        level: level ?? 'high',
      });
    }

    const newDriver = driver !== undefined && driver !== led.spec.wiring.driver;
    if (!this.onDemand && (newDriver || (level !== undefined && level !== led.spec.level))) {
      const setting = newDriver ? `driver ${led.spec.wiring.driver}` : `level ${led.spec.level}`;
      throw new Refusal('conflict', `${led.label} has ${setting} in the settings: change it there`);
    }
    if (!newDriver) return led;
    if (led.layers.lasting.pattern !== OFF || led.layers.stack.all.length) {
      throw new Refusal(
        'conflict',
        `${led.label} is active: set it off and clear its alerts to change its driver`,
      );
    }
    return this.#create({ wiring: { driver, pins: led.light.gpios }, level: level ?? led.level }, led);
  }

  /** Adds an LED, in place of the one on its pin. */
  add(led: Led): void {
    const former = this.find(led.ref);
    const place = former ? this.#all.indexOf(former) : this.#all.length;
    this.#all[place] = led;
    this.#wirings[place] = led.spec.wiring;
    this.#byRef.set(keyOf(led.ref), led);
    if (led.pin !== undefined) this.#byRef.set(led.pin, led);
    led.touch();
  }

  #create(spec: LedSpec, replaces?: Led): Led {
    const { hardware, limits } = this.#surroundings;
    const others = replaces
      ? this.#wirings.filter((wiring) => wiring !== replaces.spec.wiring)
      : this.#wirings;
    if (others.length >= limits.leds) {
      throw new Refusal('no_free_slot', `all ${limits.leds} LED slots are taken: raise limits.leds`);
    }
    try {
      return new Led(spec, hardware.inspect(spec.wiring, others), this.#surroundings);
    } catch (error) {
      throw new Refusal('hardware_unavailable', messageOf(error));
    }
  }

  #explainUnknown(ref: LedRef): string {
    if (this.onDemand) {
      const pins = this.#surroundings.hardware.claimable.join(', ');
      const problem =
        typeof ref === 'number' ? `GPIO ${ref} is not free to claim` : `no LED is named ${quote(ref)}`;
      return `${problem}: list it under leds in the settings${pins && `, or use one of GPIO ${pins}`}`;
    }
    const refs = this.#all.map((led) => String(led.ref));
    if (typeof ref === 'string') return `no LED is named ${quote(ref)}: ${suggest(ref, refs)}`;
    const owner = this.#all.find((led) => led.light.gpios.includes(ref));
    if (owner) return `GPIO ${ref} is one channel of ${owner.label}: address that LED by its name`;
    return `GPIO ${ref} is not under leds in the settings: add it there, or use one of ${refs.join(', ')}`;
  }
}
