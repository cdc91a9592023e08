/** What users send can be part of a key, so the number of keys is bounded. */
const MOST_KEYS = 1024;

/** Remembers what has been said, so that a trouble that lasts or repeats gets one line in the log. */
export class Once {
  readonly #said = new Set<string>();

  /** True the first time that it is asked about a key, and again after `forget`. */
  isFirst(key: string): boolean {
    if (this.#said.has(key)) return false;
    if (this.#said.size >= MOST_KEYS) this.#said.clear();
    this.#said.add(key);
    return true;
  }

  /** The trouble is over, so it is news if it comes back. Returns whether it had been said. */
  forget(key: string): boolean {
    return this.#said.delete(key);
  }
}
