import type { Level } from '../engine/index.ts';
import type { Hardware, Output, Wiring } from '../hardware/hardware.ts';
import { messageOf } from '../util/words.ts';
import { dutyFor } from './color.ts';

const RETRY_MS = 1000;

/** How bright each channel looks while the LED is lit, from 0 to 1. */
export type Tint = readonly number[];

/** The light itself: turns the engine's wave and a tint into duties, and knows whether they reached the pins. */
export class Lamp {
  /** Where the pattern is, from 0 to 1. */
  wave = 0;
  level: Level;
  /** Why the last write failed, if it did. */
  fault: string | undefined;
  /** When it must be rendered again though nothing else changed. */
  dueAt = Infinity;

  readonly #hardware: Hardware;
  readonly #wiring: Wiring;
  readonly #cycleMs: number;
  readonly #duties: number[];
  #output: Output | undefined;
  #from: Tint;
  #to: Tint;
  #dark = true;
  #fadeStart = 0;
  #fadeEnd = 0;

  constructor(hardware: Hardware, wiring: Wiring, level: Level, cycleMs: number) {
    this.#hardware = hardware;
    this.#wiring = wiring;
    this.#cycleMs = cycleMs;
    this.level = level;
    this.#duties = wiring.driver === 'system' ? [0] : wiring.pins.map(() => 0);
    this.#from = this.#to = [...this.#duties];
  }

  /** Goes to a tint, by a fade or at once. A fade to that very tint goes on, unless `fadeMs` is 0. */
  aim(tint: Tint, now: number, fadeMs: number | undefined): void {
    if (fadeMs !== 0 && tint.every((value, channel) => value === this.#to[channel])) return;
    this.#dark = tint.every((value) => value === 0);
    // No pattern plays during a fade-out, so it starts from the light as it is now.
    const scale = this.#dark ? this.wave : 1;
    this.#from = fadeMs ? tint.map((_, channel) => this.#tintAt(channel, now) * scale) : tint;
    this.#to = tint;
    this.#fadeStart = now;
    this.#fadeEnd = now + (fadeMs ?? 0);
  }

  /** Writes the pins if they should differ from what they have. The first call opens them. */
  render(now: number): void {
    let stale = !this.#output || this.fault !== undefined;
    for (let channel = 0; channel < this.#duties.length; channel++) {
      const lit = dutyFor(this.#tintAt(channel, now) * (this.#dark ? 1 : this.wave));
      const duty = this.level === 'high' ? lit : 1 - lit;
      stale ||= duty !== this.#duties[channel];
      this.#duties[channel] = duty;
    }
    this.dueAt = now < this.#fadeEnd ? Math.min(now + this.#cycleMs, this.#fadeEnd) : Infinity;
    if (!stale) return;

    try {
      if (this.#output) this.#output.write(this.#duties);
      else this.#output = this.#hardware.open(this.#wiring, this.#duties);
      this.fault = undefined;
    } catch (error) {
      this.fault = messageOf(error);
      this.dueAt = now + RETRY_MS;
    }
  }

  close(): void {
    try {
      this.#output?.close();
    } catch (error) {
      this.fault = messageOf(error);
    }
    this.#output = undefined;
  }

  #tintAt(channel: number, now: number): number {
    const to = this.#to[channel] as number;
    if (now >= this.#fadeEnd) return to;
    const from = this.#from[channel] as number;
    return from + ((to - from) * (now - this.#fadeStart)) / (this.#fadeEnd - this.#fadeStart);
  }
}
