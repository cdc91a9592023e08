import * as v from 'valibot';
import { ERROR_CODES, Refusal } from '../agent/refusal.ts';

export type Schema<T> = v.GenericSchema<unknown, T>;

/** What a schema takes, as far as an editor can check it. The settings' JSON Schema is made of these. */
export type Form =
  | { readonly kind: 'scalar'; readonly expected: string }
  | {
      readonly kind: 'number' | 'time';
      readonly expected: string;
      readonly least: number;
      readonly most: number;
    }
  | { readonly kind: 'choice'; readonly options: readonly string[]; readonly spellings: readonly string[] }
  | { readonly kind: 'flag' }
  | { readonly kind: 'fields'; readonly entries: v.ObjectEntries; readonly open: boolean }
  | { readonly kind: 'list'; readonly item: Schema<unknown> }
  | { readonly kind: 'named'; readonly item: Schema<unknown>; readonly short?: string }
  | { readonly kind: 'either'; readonly options: readonly Schema<unknown>[] };

/** A pipe takes over the properties of its first schema, and so keeps its form. */
export function formed<T>(form: Form, schema: Schema<T>): Schema<T> {
  return Object.assign(schema, { form });
}

/** Says what a key of the settings means, for the manual and for editors. Other uses of `schema` are not affected. */
export function described<S extends v.GenericSchema>(description: string, schema: S): S {
  return { ...schema, description };
}

export function formOf(schema: object): Form | undefined {
  return (schema as { form?: Form }).form;
}

/** Gives what a schema makes of a right value, and undefined for any other. */
type Shortcut<T> = (value: unknown) => T | undefined;

const SHORTCUTS = new WeakMap<object, Shortcut<unknown>>();

/**
 * Lets `read` skip valibot's pipes for a value that is right. Any other goes through them, to have its mistake
 * explained. With the cold caches of a process that has just woken, a small command takes 15 µs, not 36.
 */
export function withShortcut<T>(schema: Schema<T>, shortcut: Shortcut<T>): Schema<T> {
  SHORTCUTS.set(schema, shortcut);
  return schema;
}

/** A schema that has no shortcut is run as it is. */
export function shortcutOf<T>(schema: Schema<T>): Shortcut<T> {
  const run: Shortcut<T> = (value) => {
    const result = v.safeParse(schema, value, { abortEarly: true });
    return result.success ? result.output : undefined;
  };
  return (SHORTCUTS.get(schema) as Shortcut<T> | undefined) ?? run;
}

/** A step of a pipe that refuses a value if `mistakeIn` finds one. Its words follow the value's name. */
export function rule<T>(mistakeIn: (value: T) => string | undefined): v.RawCheckAction<T> {
  return v.rawCheck(({ dataset, addIssue }) => {
    const message = dataset.typed && !dataset.issues ? mistakeIn(dataset.value) : undefined;
    if (message) addIssue({ message });
  });
}

/** Refuses what `schema` has read if `mistakeIn` finds one, and otherwise converts it. */
export function refined<In, Out>(
  schema: Schema<In>,
  mistakeIn: (value: In) => string | undefined,
  convert: (value: In) => Out,
): Schema<Out> {
  const first = shortcutOf(schema);
  return withShortcut(v.pipe(schema, rule(mistakeIn), v.transform(convert)), (value) => {
    const given = first(value);
    return given === undefined || mistakeIn(given) ? undefined : convert(given);
  });
}

/**
 * Reads a value with one of several schemas, so that a mistake is explained in the terms of that one.
 * `options` are all that `pick` may choose, for editors.
 */
export function either<T>(
  pick: (value: unknown) => Schema<T>,
  options?: readonly Schema<unknown>[],
): Schema<T> {
  const schema = withShortcut(v.lazy(pick), (value) => SHORTCUTS.get(pick(value))?.(value) as T | undefined);
  return options ? formed({ kind: 'either', options }, schema) : schema;
}

/** Reads a value, or refuses it naming the first mistake. `subject` is what to call the value as a whole. */
export function read<T>(schema: Schema<T>, value: unknown, subject: string, prefix = ''): T {
  const right = SHORTCUTS.get(schema)?.(value);
  if (right !== undefined) return right as T;
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [{ path = [], expected, message }] = result.issues;
  const keys = path.map(({ key }) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const code = ERROR_CODES.find((each) => each === expected) ?? 'invalid_value';
  throw new Refusal(code, `${keys ? `${prefix}${keys}`.replace(/^\./, '') : subject} ${message}`);
}
