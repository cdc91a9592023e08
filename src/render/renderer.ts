import type { Level } from '../engine/index.ts';
import type { Coverage, Hardware, Output, Wiring } from '../hardware/hardware.ts';
import { now as clock } from '../util/clock.ts';
import { messageOf } from '../util/words.ts';
import { CHANNEL_NAMES, channelDuty, dutyFor, type Rgb } from './color.ts';
import { type Fade, isDark, type Tint, tintAt } from './fade.ts';
import { pixelShares } from './fill.ts';
import { frameAfter } from './frames.ts';
import { Waveform, type WaveformLimits } from './waveform.ts';

const RETRY_MS = 1000;

export interface RendererOptions {
  readonly hardware: Hardware;
  readonly wiring: Wiring;
  readonly level: Level;
  readonly dimmable: boolean;
  readonly rgb: boolean;
  /** 0 for an LED that is not on a strip. */
  readonly pixelCount: number;
  readonly limits: WaveformLimits;
  /** Called when the device fails between two writes. */
  readonly onFault: () => void;
}

/** Turns one LED's waveform and tint into duties, and knows whether they reached the pins. */
export class Renderer {
  readonly waveform: Waveform;
  level: Level;
  fade: Fade;
  /** The colours that the lit states go through. The tint then only dims them. */
  colors: readonly Rgb[] | undefined;
  /** The share of its pixels that is lit, from 0 to 100. Without it, all are. */
  fill: number | undefined;
  /** Whether the LED is off and has no alert. Its output hears of that once a fade-out has ended. */
  idle = true;
  /** Why the LED cannot be written, if it cannot. */
  fault: string | undefined;
  /** When it must be rendered again though nothing else changed. */
  dueAt = Infinity;
  /** Whether it is drawn in every frame, rather than at edges. */
  animated = false;

  readonly #options: RendererOptions;
  readonly #duties: number[];
  /** Room for each channel's lightness, so that a frame allocates nothing. */
  readonly #light: number[];
  #output: Output | undefined;
  /** An LED that is not on a strip has none. */
  #coverage: (Coverage & { readonly fill?: number }) | undefined;
  #dark = true;
  #retryAt = 0;

  constructor(options: RendererOptions) {
    this.#options = options;
    this.waveform = new Waveform(options.limits, options.dimmable);
    this.level = options.level;
    this.#duties = options.rgb ? [0, 0, 0] : [0];
    this.#light = [...this.#duties];
    this.fade = { from: [], to: [...this.#duties], startsAt: 0, endsAt: 0 };
  }

  /** Where the pattern is, from 0 to 1. */
  get wave(): number {
    return this.waveform.value;
  }

  /** How bright each channel looks, from 0 to 1. */
  lightAt(now: number): number[] {
    return this.#duties.map((_, channel) => this.#lightness(channel, now, !this.#dark));
  }

  /** Goes to a tint, by a fade or at once. A fade to that very tint goes on, unless `fadeMs` is 0. */
  aim(tint: Tint, now: number, fadeMs: number | undefined): void {
    const { fade } = this;
    this.#retryAt = 0;
    const same = tint.every((value, channel) => value === fade.to[channel]);
    if (same && (fadeMs !== 0 || now >= fade.endsAt)) return;
    this.#dark = isDark(tint);
    // No pattern plays during a fade-out, so it starts from the light as it is now.
    const from = fadeMs ? tint.map((_, channel) => this.#lightness(channel, now, this.#dark)) : tint;
    this.fade = { from, to: tint, startsAt: now, endsAt: now + (fadeMs ?? 0) };
  }

  /** Writes the pins if they should differ from what they have. The first call opens them. */
  render(now: number): void {
    const { waveform } = this;
    waveform.advanceTo(now);
    const fading = now < this.fade.endsAt;
    let stale = this.#cover(this.idle && !fading) || !this.#output;
    const light = this.#light;
    let brightest = 0;
    for (let channel = 0; channel < light.length; channel++) {
      light[channel] = this.#lightness(channel, now, !this.#dark);
      brightest = Math.max(brightest, light[channel] as number);
    }
    const brightestDuty = dutyFor(brightest);
    for (let channel = 0; channel < light.length; channel++) {
      const lit = channelDuty(light[channel] as number, brightest, brightestDuty);
      const duty = this.level === 'high' ? lit : 1 - lit;
      stale ||= duty !== this.#duties[channel];
      this.#duties[channel] = duty;
    }
    if (stale || (this.fault !== undefined && now >= this.#retryAt)) this.#write(now);

    const plays = this.fault === undefined || this.#output?.sendsWhileFaulty === true;
    this.animated = plays && (fading || (waveform.smooth && !this.#dark));
    const nextEdge = waveform.smooth || this.#dark ? Infinity : waveform.nextEdge;
    const nextFrame = this.animated ? frameAfter(now, this.#options.limits.cycleMs) : Infinity;
    const nextTry = this.fault === undefined ? Infinity : this.#retryAt;
    this.dueAt = plays ? Math.min(nextEdge, nextFrame, nextTry) : nextTry;
  }

  /** The last resort: writes darkness, whatever state all else is in. */
  darken(): void {
    this.#duties.fill(this.level === 'high' ? 0 : 1);
    if (this.#output) this.#write(0);
  }

  close(): void {
    try {
      this.#output?.close();
    } catch (error) {
      this.fault = messageOf(error);
    }
    this.#output = undefined;
  }

  /** Brings the coverage up to date, and returns whether it changed. */
  #cover(idle: boolean): boolean {
    const { fill } = this;
    const { pixelCount } = this.#options;
    if (pixelCount === 0 || (fill === this.#coverage?.fill && idle === this.#coverage?.idle)) return false;
    const weights = fill === undefined ? undefined : pixelShares(fill, pixelCount).map(dutyFor);
    this.#coverage = { fill, weights, idle };
    return true;
  }

  /** How bright a channel looks, from 0 to 1: by the tint alone, or with the pattern. */
  #lightness(channel: number, now: number, withPattern: boolean): number {
    const tint = tintAt(this.fade, channel, now);
    if (!withPattern) return tint;
    const color = this.colors && this.waveform.colorAt(this.colors, now);
    return tint * this.waveform.value * (color ? color[CHANNEL_NAMES[channel] ?? 'r'] / 255 : 1);
  }

  #write(now: number): void {
    const { hardware, wiring } = this.#options;
    try {
      this.fault = undefined;
      if (this.#output) this.#output.write(this.#duties, this.#coverage);
      else this.#output = hardware.open(wiring, this.#duties, this.#onFault, this.#coverage);
    } catch (error) {
      this.#fail(messageOf(error), now);
    }
  }

  readonly #onFault = (message: string): void => {
    this.#fail(message, clock());
    this.#options.onFault();
  };

  /** The LEDs of a device that is gone are all tried again at the same instant. */
  #fail(message: string, now: number): void {
    this.fault = message;
    this.#retryAt = frameAfter(now, RETRY_MS);
  }
}
