/** What a test keeps of the last message from one topic and sender. */
import { createHash } from 'node:crypto';
import type { Test } from './condition.ts';
import type { Value } from './payload.ts';
import { passesWhenLost, type Verdict, verdictOn } from './verdict.ts';

/** A wildcard must not be able to fill the memory. */
export const MOST_SOURCES = 1000;
const LONGEST_KEPT = 200;

export interface Reading {
  topic: string | undefined;
  /** The value of `per`. */
  sender: string | undefined;
  /** Undefined while the test holds none. */
  value: Value | undefined;
  passes: boolean;
}

/** A source's name: what the wildcards matched, and its `per` value. */
export function sourceName(match: string, sender: string | undefined): string {
  return match && sender ? `${match}/${sender}` : match || (sender ?? '');
}

/** Long text is cut. Its digest still tells it from other text that begins alike. */
export function toKeep<Text extends Value>(text: Text): Text | string {
  if (text === null || text.length <= LONGEST_KEPT) return text;
  const digest = createHash('sha256').update(text).digest('base64url').slice(0, 8);
  // The round trip makes a copy. A mere slice would keep the whole message in memory.
  return Buffer.from(`${text.slice(0, LONGEST_KEPT)}…${digest}`).toString();
}

/** In doubt an alarm stays as it is, and an indicator goes out. */
export function passesNow(
  { passes }: Pick<Reading, 'passes'>,
  verdict: Verdict,
  test: Test,
  indicator: boolean,
): boolean {
  if (verdict === 'lost') return !indicator && (passes || passesWhenLost(test));
  return verdict === 'no number' ? passes : verdict === 'passes';
}

/** The verdict on a value that was kept, for a test that may have been edited since. A cut one has none. */
export function verdictOnKept({ value }: Reading, test: Test): Verdict | undefined {
  return value === undefined || (value?.length ?? 0) > LONGEST_KEPT ? undefined : verdictOn(value, test);
}
