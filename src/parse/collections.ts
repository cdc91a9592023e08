/** Lists and objects. */
import * as v from 'valibot';
import { nearest } from '../util/nearest.ts';
import { quote, suggest } from '../util/words.ts';
import { scalar, text, toText } from './scalars.ts';
import { either, formed, formOf, rule, type Schema, shortcutOf, withShortcut } from './schema.ts';

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function list<T>(item: Schema<T>, expected: string): Schema<T[]> {
  return formed(
    { kind: 'list', item },
    v.array(item, ({ input }) => `must be a list of ${expected}, not ${quote(input)}`),
  );
}

/** A list of at most `most`, which may also come as one value. `split` finds the items in text. */
export function series<T>(
  item: Schema<T>,
  expected: string,
  split: (text: string) => unknown[],
  most = Infinity,
): Schema<T[]> {
  const items = list(item, expected);
  const schema = v.pipe(
    v.unknown(),
    v.transform((value): unknown =>
      ['string', 'number'].includes(typeof value) ? split(String(value)) : value,
    ),
    rule((value) =>
      Array.isArray(value) && value.length > most
        ? `has ${value.length} items: give at most ${most}`
        : undefined,
    ),
    items,
  );
  return formed({ kind: 'either', options: [items, text] }, schema);
}

/**
 * A list of things that have a `name`, which may also be written as a map from the names.
 * `short` is the key that a bare value stands for, as `pin` in `hall: 17`.
 */
export function named<T>(item: Schema<T>, expected: string, { short }: { short?: string } = {}): Schema<T[]> {
  const form = formOf(item);
  const isOwnKey = (key: string): boolean => form?.kind === 'fields' && Object.hasOwn(form.entries, key);

  /** `leds: { pin: 17 }` and `leds: { system: ACT }` have, but `leds: { offline: 22 }` is an LED of that name. */
  function hasLostDash(key: string, value: unknown): boolean {
    return isOwnKey(key) && (key === 'name' || key === short || !v.is(item, withName([key, value])[1]));
  }

  function mistakeIn([name, value]: [string, unknown]): string | undefined {
    if (!isObject(value))
      return hasLostDash(name, value) ? `must be a list of ${expected}: start each with a dash` : undefined;
    const other = toText(value.name) ?? name;
    return other === name ? undefined : `calls ${quote(name)} also ${quote(other)}: give one name`;
  }

  function withName([name, value]: [string, unknown]): [string, unknown] {
    if (value === null || isObject(value)) return [name, { ...value, name }];
    return [name, short ? { name, [short]: value } : value];
  }

  const asList = list(item, expected);
  const asMap = v.pipe(
    v.unknown(),
    v.transform((value): [string, unknown][] => Object.entries(value as object)),
    rule((entries) => entries.map(mistakeIn).find(Boolean)),
    v.transform((entries) => new Map(entries.map(withName))),
    v.map(v.string(), item),
    v.transform((items) => [...items.values()]),
  );
  return formed(
    { kind: 'named', item, short },
    either((value) => (isObject(value) ? asMap : asList)),
  );
}

/** Where its colon or the space after it is missing, YAML takes a value, which may be a secret, for part of its key. */
export function quoteKey(key: string): string {
  return quote(key.replace(/([:=]|(?:password|token)\W).+/is, '$1…'));
}

interface FieldsOptions {
  readonly unknown?: 'refuse' | 'ignore';
  /** The way out, for keys that people bring from other tools. */
  readonly hints?: Readonly<Record<string, string>>;
}

/** An object in which null means absent. An unknown key is refused, with the nearest known one. */
export function fields<const E extends v.ObjectEntries>(
  entries: E,
  { unknown = 'refuse', hints = {} }: FieldsOptions = {},
): Schema<v.InferOutput<v.ObjectSchema<E, undefined>>> {
  const known = Object.keys(entries);

  function wayOut(stranger: string, given: Record<string, unknown>): string {
    if (/^\w+[:=]./s.test(stranger)) return 'put a colon and a space before its value';
    if (/^\s/.test(stranger)) return 'it starts with a space, or is indented with a special kind of space';
    const [word = ''] = stranger.split(/[:=]|(?<=password|token)\W/i, 1);
    if (Object.hasOwn(hints, word.toLowerCase())) return String(hints[word.toLowerCase()]);
    // Between braces, YAML takes what follows a comma for a key with no value.
    const keys = Object.keys(given);
    const before = keys[keys.indexOf(stranger) - 1];
    if (before && given[stranger] === null && !nearest(word, known).length)
      return `if it is one more value of ${before}, write a list in square brackets`;
    return suggest(word, known);
  }

  const schema = v.pipe(
    scalar(`an object with ${known.join(', ')}`, (value) => (isObject(value) ? value : undefined), {
      secret: true,
    }),
    v.rawTransform(({ dataset: { value }, addIssue }) => {
      const given: Record<string, unknown> = {};
      for (const key of Object.keys(value)) {
        if (Object.hasOwn(entries, key)) {
          if (value[key] !== null) given[key] = value[key];
        } else if (unknown === 'refuse') {
          addIssue({
            expected: 'unknown_field',
            message: `has the unknown key ${quoteKey(key)}: ${wayOut(key, value)}`,
          });
          break;
        }
      }
      return given;
    }),
    v.object(entries, 'is missing'),
  ) as Schema<v.InferOutput<v.ObjectSchema<E, undefined>>>;
  const open = unknown === 'ignore';
  return formed({ kind: 'fields', entries, open }, visitingOnlyGivenKeys(schema, entries, open));
}

/** Where every key may be left out, as in a command, a shortcut need not visit the schemas of those that are. */
function visitingOnlyGivenKeys<T>(schema: Schema<T>, entries: v.ObjectEntries, open: boolean): Schema<T> {
  const shortcuts = new Map<string, (value: unknown) => unknown>();
  for (const [key, entry] of Object.entries(entries)) {
    const { type, wrapped, default: fallback } = entry as v.OptionalSchema<Schema<unknown>, unknown>;
    if (type !== 'optional' || fallback !== undefined) return schema;
    shortcuts.set(key, shortcutOf(wrapped));
  }
  const known = [...shortcuts.keys()];

  return withShortcut(schema, (value) => {
    if (!isObject(value)) return undefined;
    const keys = Object.keys(value);
    // The keys come out in the schema's order, as the stored state holds digests of commands.
    const present = known.filter((key) => keys.includes(key));
    if (!open && present.length < keys.length) return undefined;
    const given: Record<string, unknown> = {};
    for (const key of present) {
      if (value[key] === null) continue;
      given[key] = shortcuts.get(key)?.(value[key]);
      if (given[key] === undefined) return undefined;
    }
    return given as T;
  });
}

/** The same way out for each of several keys, as `fields` takes it. */
export function sameHint(keys: readonly string[], hint: string): Record<string, string> {
  return Object.fromEntries(keys.map((key) => [key, hint]));
}
