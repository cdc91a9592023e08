/** Single values. From a template, a variable or a file, each may come as a string. */
import * as v from 'valibot';
import type { ErrorCode } from '../agent/refusal.ts';
import { quote } from '../util/words.ts';
import { type Form, formed, type Schema, withShortcut } from './schema.ts';

interface ScalarOptions {
  readonly code?: ErrorCode;
  /** Keeps the value out of the message. */
  readonly secret?: boolean;
  readonly form?: Form;
}

/** A value that `convert` makes sense of. `expected` completes "must be …". */
export function scalar<T>(
  expected: string,
  convert: (value: unknown) => T | undefined,
  { code = 'invalid_value', secret = false, form = { kind: 'scalar', expected } }: ScalarOptions = {},
): Schema<T> {
  const schema = v.pipe(
    v.unknown(),
    v.rawTransform(({ dataset: { value }, addIssue, NEVER }) => {
      const converted = convert(value);
      if (converted !== undefined) return converted;
      addIssue({ expected: code, message: `must be ${expected}${secret ? '' : `, not ${quote(value)}`}` });
      return NEVER;
    }),
  );
  return formed(form, withShortcut(schema, convert));
}

export function toNumber(value: unknown): number | undefined {
  if (typeof value !== 'string') return typeof value === 'number' ? value : undefined;
  const text = value.trim();
  if (/^\d{1,3}(_\d{3})+$/.test(text)) return Number(text.replaceAll('_', ''));
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

export function toWhole(value: unknown, least: number, most: number): number | undefined {
  const number = toNumber(value);
  return number !== undefined && Number.isInteger(number) && number >= least && number <= most
    ? number
    : undefined;
}

export function toText(value: unknown): string | undefined {
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

export function toWord(value: unknown): string {
  return toText(value)?.trim().toLowerCase() ?? '';
}

export function toFlag(value: unknown): boolean | undefined {
  const word = toWord(value);
  if (['true', 'yes', 'on', '1'].includes(word)) return true;
  return ['false', 'no', 'off', '0'].includes(word) ? false : undefined;
}

export function whole(least: number, most: number): Schema<number> {
  const expected = `a whole number from ${least} to ${most}`;
  return scalar(expected, (value) => toWhole(value, least, most), {
    form: { kind: 'number', expected, least, most },
  });
}

export function amount(unit: string, least: number, most: number): Schema<number> {
  const expected = `a number of ${unit} from ${least} to ${most}`;
  const convert = (value: unknown): number | undefined => {
    const number = toNumber(value);
    return number !== undefined && number >= least && number <= most ? number : undefined;
  };
  return scalar(expected, convert, { form: { kind: 'number', expected, least, most } });
}

/** One of some words, in any letter case. `aliases` are other words for them. */
export function choice<const T extends string>(
  options: readonly T[],
  aliases: Readonly<Record<string, NoInfer<T>>> = {},
): Schema<T> {
  const meanings = new Map([
    ...options.map((option) => [option, option] as const),
    ...Object.entries(aliases),
  ]);
  return scalar(`one of ${options.join(', ')}`, (value) => meanings.get(toWord(value)), {
    form: { kind: 'choice', options, spellings: [...meanings.keys()] },
  });
}

export const flag = scalar('true or false', toFlag, { form: { kind: 'flag' } });
export const text = scalar('text', (value) => toText(value) || undefined);
