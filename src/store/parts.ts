import * as v from 'valibot';
import type { Dated } from './downtime.ts';

/** How what is to be stored differs from the file. A mere renewal can wait. */
export type Difference = 'none' | 'renewal' | 'change';

/** What lies between the run that stored the state and this one. */
export interface Gap {
  /** Turns a stored time into one on today's clock. */
  readonly shiftMs: number;
  /** The machine has booted since. If its clock is not set yet, it was off for longer than `shiftMs` tells. */
  readonly rebooted: boolean;
}

/** Something beside the LEDs that must outlive a restart. */
export interface Part<T> {
  readonly key: string;
  readonly schema: v.GenericSchema<unknown, T>;
  /** Not called if nothing is stored. */
  restore(stored: T, gap: Gap): void;
  /**
   * What to store, as a value that is not changed later. Undefined stores nothing. Fields named `heard_…`
   * tell of the last sign of life, and a change to them alone is a renewal. A `brief` snapshot is only compared,
   * so it may leave those fields empty, where they are large.
   */
  snapshot(brief: boolean): T | undefined;
  /** For times that must be put right when a rebooted machine's clock is set. */
  readonly dated?: Dated;
}

export type PartValues = Record<string, unknown>;

const lasting = (value: unknown): string =>
  JSON.stringify(value, (key, each: unknown) => (key.startsWith('heard_') ? undefined : each));

/** The parts that are attached to a store. */
export class Parts {
  readonly #parts: Part<unknown>[] = [];

  /** Returns false if what was stored under its key is damaged. */
  add<T>(part: Part<T>, stored: PartValues, gap: Gap): boolean {
    this.#parts.push(part as Part<unknown>);
    if (stored[part.key] === undefined) return true;
    const parsed = v.safeParse(part.schema, stored[part.key]);
    if (parsed.success) part.restore(parsed.output, gap);
    return parsed.success;
  }

  snapshot(brief: boolean): PartValues {
    return Object.fromEntries(this.#parts.map((part) => [part.key, part.snapshot(brief)]));
  }

  /** Only the parts in `renewed` count for a renewal. */
  static difference(before: PartValues, after: PartValues, renewed: Iterable<string>): Difference {
    if (Object.keys({ ...before, ...after }).some((key) => lasting(before[key]) !== lasting(after[key])))
      return 'change';
    const differs = (key: string): boolean => JSON.stringify(before[key]) !== JSON.stringify(after[key]);
    return [...renewed].some(differs) ? 'renewal' : 'none';
  }
}
