import { Wave } from './wave.ts';
import type { LedView } from './wire.ts';

type Showing = LedView['showing'];

/** Lights the bulb and draws the waveform inside an element. The style sheet does the rest. */
export class Light {
  readonly #element: HTMLElement;
  #wave: Wave | undefined;
  #startedAt = 0;
  #strength = 0;

  constructor(element: HTMLElement) {
    this.#element = element;
  }

  /** Undefined if what the LED shows is not known. A colour counts only if `rgb`. */
  show(showing: Showing | undefined, rgb = false): void {
    const element = this.#element;
    this.#wave = showing && new Wave(showing.pattern);
    element.classList.toggle('unknown', !showing);
    element.querySelector('path')?.setAttribute('d', this.#wave?.path ?? '');
    if (!showing) return;

    const { r, g, b } = showing.color;
    const strongest = rgb ? Math.max(r, g, b, 1) : 255;
    const hue = [r, g, b].map((channel) => Math.round((255 * channel) / strongest));
    element.style.setProperty('--hue', rgb ? `rgb(${hue.join(' ')})` : '');
    this.#strength = (showing.brightness / 255) * (strongest / 255);
    this.#startedAt = showing.started_at;
  }

  /** Returns whether it will change by itself. Held `still`, a pattern shows at its brightest. */
  paint(now: number, still: boolean): boolean {
    const wave = this.#wave;
    const { style, classList } = this.#element;
    const moving = wave !== undefined && !wave.steady && !still;
    const ms = Math.max(0, now - this.#startedAt);
    style.setProperty('--light', String(this.#strength * (moving ? wave.levelAt(ms) : (wave?.peak ?? 0))));
    if (moving) style.setProperty('--phase', String((ms % wave.spanMs) / wave.spanMs));
    classList.toggle('moving', moving);
    return moving;
  }
}

/** What is asked of an LED tells nothing while writes to it fail. */
export function lightOf(led: LedView | undefined): Showing | undefined {
  return led?.fault === null ? led.showing : undefined;
}
