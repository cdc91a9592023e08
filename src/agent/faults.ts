import { firstOf } from '../util/words.ts';
import type { Leds } from './leds.ts';

const MOST_LEDS_NAMED = 5;

/** What keeps the agent from doing its job. Any part may report here, so that people have one place to look. */
export class Faults {
  readonly #leds: Leds;
  readonly #changed: () => void;
  readonly #reported = new Map<unknown, string>();

  constructor(leds: Leds, changed: () => void) {
    this.#leds = leds;
    this.#changed = changed;
  }

  /** A sentence each. */
  get all(): string[] {
    const ofLeds = [...this.#leds.labelsByFault].map(
      ([fault, labels]) => `cannot write to ${firstOf(labels, MOST_LEDS_NAMED)}: ${fault}`,
    );
    return [...ofLeds, ...this.#reported.values()];
  }

  /** Says what is wrong with a subject or, with no sentence, that all is well with it. Returns whether that is news. */
  report(subject: unknown, sentence: string | undefined): boolean {
    if (this.#reported.get(subject) === sentence) return false;
    if (sentence === undefined) this.#reported.delete(subject);
    else this.#reported.set(subject, sentence);
    this.#changed();
    return true;
  }
}
