import type { Level } from '../engine/index.ts';
import type { Hardware, Inspection } from '../hardware/hardware.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import type { Light } from '../hardware/light.ts';
import { nearestOfSeven, type Rgb, WHITE } from '../render/color.ts';
import type { Tint } from '../render/fade.ts';
import type { Drawable } from '../render/loop.ts';
import { brightnessAtNight } from '../render/night.ts';
import { OFF, type Pattern } from '../render/pattern.ts';
import { Renderer } from '../render/renderer.ts';
import type { LedRef } from './command.ts';
import { type Alert, endOf, type Lasting, type Layer, Layers } from './layers.ts';
import type { Night } from './night.ts';
import type { LedSpec, Limits } from './options.ts';

/** What an LED can do beyond on and off. */
export interface Abilities {
  readonly dimmable: boolean;
  readonly rgb: boolean;
}

/** What an LED is asked to show, as far as its hardware can. */
export interface Showing {
  readonly pattern: Pattern;
  readonly brightness: number;
  /** With `colors`, the first of them. */
  readonly color: Rgb;
  readonly colors?: readonly Rgb[];
  /** The share of its pixels that is lit, from 0 to 100. Without it, all are. */
  readonly fill?: number;
}

/** What all the LEDs of an agent share. */
export interface Surroundings {
  readonly hardware: Hardware;
  readonly limits: Limits;
  readonly night: Night | undefined;
  /** The LED must be drawn again. */
  changed(led: Led): void;
  /** Its device failed between two writes. */
  failed(led: Led): void;
}

/** One LED: keeps its renderer showing the top of its layers. */
export class Led implements Abilities, Drawable {
  readonly spec: LedSpec;
  /** What its wiring tells of it. */
  readonly light: Light;
  /** Its GPIO number, if it is on a single pin. */
  readonly pin: number | undefined;
  /** Its name, else its pin. */
  readonly ref: LedRef;
  readonly layers: Layers;
  renderer: Renderer;
  nextChange = Infinity;
  /** Whether a command has set the lasting mode. Until then the settings decide it. */
  commanded = false;

  readonly #surroundings: Surroundings;
  #inspection: Inspection;
  #shown: Layer | undefined;
  #touched = true;
  #fadeMs: number | undefined;

  constructor(spec: LedSpec, inspection: Inspection, surroundings: Surroundings) {
    this.spec = spec;
    this.layers = new Layers(spec);
    this.light = lightOf(spec.wiring);
    this.pin = this.light.gpios.length === 1 ? this.light.gpios[0] : undefined;
    this.ref = spec.name ?? (this.pin as number);
    this.#surroundings = surroundings;
    this.#inspection = inspection;
    this.renderer = this.#createRenderer();
  }

  get dimmable(): boolean {
    return this.#inspection.dimmable;
  }

  get rgb(): boolean {
    return this.#inspection.rgb ?? this.light.address.pins !== undefined;
  }

  /** Whether it has several pixels, so that a `fill` can light a share of them. */
  get fillable(): boolean {
    return this.#pixelCount > 1;
  }

  get #pixelCount(): number {
    return this.light.address.pixels?.length ?? 0;
  }

  /** Why it cannot be written, while it cannot. */
  get fault(): string | undefined {
    return this.renderer.fault;
  }

  /** The level that lights it. */
  get level(): Level {
    return this.renderer.level;
  }

  /** @deprecated Use `renderer`, or `fault` and `level`. */
  get lamp(): Renderer {
    return this.renderer;
  }

  /** For headings. */
  get title(): string {
    return this.spec.name ?? `GPIO ${this.pin}`;
  }

  /** For messages. */
  get label(): string {
    return this.spec.name === undefined ? `GPIO ${this.pin}` : `"${this.spec.name}"`;
  }

  get showing(): Showing {
    const { top, lasting } = this.layers;
    const possible = (color: Rgb): Rgb => (this.dimmable ? color : nearestOfSeven(color));
    const colors = this.rgb ? top.colors?.map(possible) : undefined;
    return {
      pattern: top.pattern,
      brightness: (this.dimmable ? top.brightness : undefined) ?? lasting.brightness,
      color: colors?.[0] ?? possible(top.color ?? lasting.color),
      colors,
      fill: this.fillable ? top.fill : undefined,
    };
  }

  /** Whether the night makes it darker than it is asked to be. */
  get reduced(): boolean {
    const { pattern, brightness } = this.showing;
    return pattern !== OFF && this.#allowed(brightness) < brightness;
  }

  /** When the pattern that shows was at its start. */
  get startedAt(): number {
    return this.renderer.waveform.startedAt;
  }

  /** When it next needs attention. */
  get dueAt(): number {
    return Math.min(this.nextChange, this.renderer.dueAt);
  }

  /** @deprecated Use `show`. */
  take(layer: Lasting | Alert, transitionMs: number | undefined): void {
    this.show(layer, transitionMs);
  }

  show(layer: Lasting | Alert, transitionMs: number | undefined): void {
    if ('name' in layer) this.layers.raise(layer);
    else this.layers.setLasting(layer);
    this.commanded ||= !('name' in layer);
    // A hidden layer must not cut short the fade that shows.
    this.touch(layer === this.layers.top ? (transitionMs ?? 0) : transitionMs);
  }

  /** Clears its own alert of this name. */
  clear(alert: string): void {
    this.#remove(this.layers.stack.findOwn(alert));
  }

  /** Takes a declared alert off it. */
  unshare(alert: string): void {
    this.#remove(this.layers.stack.findShared(alert));
  }

  acknowledge(alert: Alert): void {
    this.layers.acknowledge(alert);
    this.touch();
  }

  /** Brings an alert's end forward. Until then it plays on as it was. */
  shorten(alert: Alert, byMs: number): void {
    const shorter = { ...alert, expiresAt: endOf(alert) - byMs };
    this.layers.replace(alert, shorter);
    if (this.#shown === alert) this.#shown = shorter;
    this.touch();
  }

  /** To be called after any other change to the layers. */
  touch(fadeMs?: number): void {
    this.#touched = true;
    this.#fadeMs = fadeMs;
    this.#surroundings.changed(this);
  }

  update(now: number): boolean {
    if (this.#inspection.fault !== undefined) this.#lookForDevice();
    if (!this.#touched && now < this.nextChange) return false;
    this.layers.expire(now);
    const { renderer, showing } = this;
    const { top } = this.layers;
    renderer.aim(this.#tintOf(showing), now, this.dimmable ? this.#fadeMs : 0);
    renderer.colors = showing.colors;
    // A fade to off dims the pixels that were lit, and lights no others.
    if (showing.pattern !== OFF) renderer.fill = showing.fill;
    renderer.idle = top === this.layers.lasting && top.pattern === OFF;
    if (top !== this.#shown) renderer.waveform.play(top, now);
    this.#shown = top;
    this.#touched = false;
    this.#fadeMs = undefined;
    this.nextChange = this.layers.nextEnd;
    return true;
  }

  #remove(alert: Alert | undefined): void {
    if (!alert) return;
    this.layers.stack.remove(alert);
    this.touch();
  }

  #tintOf({ pattern, brightness, color, colors }: Showing): Tint {
    const allowed = this.dimmable ? this.#allowed(brightness) : this.#allowed(255);
    const lightness = pattern === OFF ? 0 : allowed / 255;
    const { r, g, b } = colors ? WHITE : color;
    return this.rgb ? [r, g, b].map((value) => (value / 255) * lightness) : [lightness];
  }

  #allowed(brightness: number): number {
    const { night } = this.#surroundings;
    // A buzzer that is turned down still sounds.
    const glows = this.dimmable && !this.spec.buzzer;
    const dims = night?.dims(this.layers.stack.top?.priority) && this.spec.night !== false;
    return night && dims ? brightnessAtNight(brightness, night.spec.brightness, glows) : brightness;
  }

  /** What an absent device can do was a guess. Once it is there, it is opened as what it is. */
  #lookForDevice(): void {
    let found: Inspection;
    try {
      found = this.#surroundings.hardware.inspect(this.spec.wiring, []);
    } catch {
      // Opening it fails too, and says why.
      return;
    }
    if (found.fault !== undefined) return;
    this.renderer.close();
    this.#inspection = found;
    this.renderer = this.#createRenderer();
    this.#shown = undefined;
    this.#touched = true;
  }

  #createRenderer(): Renderer {
    const { hardware, limits, failed } = this.#surroundings;
    const { wiring, level } = this.spec;
    const { dimmable, rgb } = this;
    const renderer = new Renderer({
      hardware,
      wiring,
      level,
      dimmable,
      rgb,
      pixelCount: this.#pixelCount,
      limits,
      onFault: () => failed(this),
    });
    renderer.fault = this.#inspection.fault;
    return renderer;
  }
}
