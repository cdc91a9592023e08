/** Whether a value passes a test. These are pure functions. */
import { tidy } from '../parse/names.ts';
import { parseJson } from '../parse/text.ts';
import { toFlag, toNumber, toText } from '../parse/values.ts';
import type { Test } from './condition.ts';
import type { Value } from './payload.ts';

/**
 * `lost` is a publisher's word for a sensor that it has lost, unless the test lists that word. `no number`
 * is any other value that `above` and `below` cannot compare.
 */
export type Verdict = 'passes' | 'fails' | 'lost' | 'no number';

/** What Home Assistant, ESPHome and others send for a sensor that they have lost. */
const LOST = ['unavailable', 'unknown', 'none', 'null', 'nan'];

/** A unit is one word such as `°C`, `%` or `µg/m3`. So a date, a time or `3 of 5` is no number. */
const WITH_UNIT = /^([+-]?\d{1,30}(?:\.\d{1,30})?)\s?[\p{L}\p{Sc}°%‰℃℉][^\s\d]{0,12}(?:(?<=m)[23])?$/u;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?$/;

export function verdictOn(value: Value, test: Test): Verdict {
  if (value === null) return 'fails';
  const { is, isNot, contains, above, below } = test;
  const items = itemsOf(value);
  const keys = items.map(keyOf);
  const isAmong = (listed: readonly string[]): boolean => keysOf(listed).some((key) => keys.includes(key));

  if (isNot && isAmong(isNot)) return 'fails';
  const isListed = is ? isAmong(is) : undefined;
  const hasWord = contains?.some((word) => items.some((item) => containsWord(item, word)));
  if (LOST.includes(keys[0] as string) && !isListed && !hasWord) return 'lost';

  if ((above ?? below) !== undefined) {
    const numbers = items.map(numberIn).filter((number) => number !== undefined);
    if (!numbers.length) return value === '[]' ? 'fails' : 'no number';
    if (!numbers.some((number) => number > (above ?? -Infinity) && number < (below ?? Infinity)))
      return 'fails';
  }
  return isListed === false || hasWord === false ? 'fails' : 'passes';
}

/** A sensor that is lost is not what `is_not` names, so it passes a test that asks nothing else. */
export function passesWhenLost({ is, contains, above, below }: Test): boolean {
  return (is ?? contains ?? above ?? below) === undefined;
}

/** The number in `41.5` or `41.5 °C`. */
export function numberIn(text: string): number | undefined {
  const number = toNumber(text) ?? toNumber(WITH_UNIT.exec(text.trim())?.[1]);
  return Number.isFinite(number) ? number : undefined;
}

/** The value itself and, if it is a list, each of its items. */
function itemsOf(value: string): string[] {
  const list = value.startsWith('[') ? parseJson(value) : undefined;
  return Array.isArray(list) ? [value, ...list.flatMap((item) => toText(item) ?? [])] : [value];
}

const KEYS = new WeakMap<readonly string[], string[]>();

/** The keys of the values that a test lists, worked out once. */
function keysOf(listed: readonly string[]): string[] {
  const keys = KEYS.get(listed) ?? listed.map(keyOf);
  KEYS.set(listed, keys);
  return keys;
}

/** What all spellings of a value have in common: `true`, `ON`, `1` and `1.0` are one. */
function keyOf(value: string): string {
  if (value === 'true' || value === 'false') return value;
  const text = tidy(value).toLowerCase();
  const plain = plainDecimal(text) ?? text;
  return String(toFlag(plain) ?? plain);
}

/** A decimal without the zeros that say nothing. It stays text, as long ids differ in digits that a number drops. */
function plainDecimal(text: string): string | undefined {
  const [, sign, whole = '', fraction = ''] = DECIMAL.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const lastDigit = [...fraction].findLastIndex((digit) => digit !== '0');
  const digits = `${whole.replace(/^0+/, '') || '0'}${lastDigit < 0 ? '' : `.${fraction.slice(0, lastDigit + 1)}`}`;
  return sign === '-' && digits !== '0' ? `-${digits}` : digits;
}

function containsWord(text: string, word: string): boolean {
  const [within, wanted] = [text.toLowerCase(), word.trim().toLowerCase()];
  const isLetter = (index: number): boolean => /[\p{L}\p{M}\p{N}_]/u.test(within.charAt(index));
  for (let at = within.indexOf(wanted); at >= 0; at = within.indexOf(wanted, at + 1)) {
    if (!isLetter(at - 1) && !isLetter(at + wanted.length)) return true;
  }
  return false;
}
