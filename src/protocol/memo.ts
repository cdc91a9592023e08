const LONGEST_KEY = 256;

/** Remembers something about short texts. When it is full it forgets them all. */
export class Memo<T> {
  readonly #values = new Map<string, T>();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  get(key: string): T | undefined {
    return this.#values.get(key);
  }

  set(key: string, value: T): void {
    if (key.length > LONGEST_KEY) return;
    if (this.#values.size >= this.#most) this.clear();
    this.#values.set(key, value);
  }

  clear(): void {
    this.#values.clear();
  }
}
