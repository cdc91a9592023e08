/** The parts that a convict schema is made of. */
import type { Schema } from '../parse/values.ts';

/** One setting, as convict takes it. */
export interface Setting<T> {
  readonly doc: string;
  readonly default: T;
  /** The environment variable, if the setting is simple enough for one. */
  readonly env?: string;
  /** With any other format, convict would guess at text: `no` would be true, and `2min` would be 2. */
  readonly format: '*';
  /** Reads what people type. It is behind a function, as convict makes a deep copy of everything else. */
  readonly parser: () => Schema<T>;
}

export type Tree = { readonly [key: string]: Setting<unknown> | Tree };

/** What the settings of a tree come to. */
export type Values<Node> = {
  readonly [Key in keyof Node]: Node[Key] extends Setting<infer T> ? T : Values<Node[Key]>;
};

export function preset<T>(doc: string, parser: Schema<T>, fallback: NoInfer<T>): Setting<T> {
  return { doc, default: fallback, format: '*', parser: () => parser };
}

export function optional<T>(doc: string, parser: Schema<T>): Setting<T | undefined> {
  return preset<T | undefined>(doc, parser, undefined);
}

/** This is also how convict tells a setting from a section. */
export function isSetting(node: Setting<unknown> | Tree): node is Setting<unknown> {
  return 'default' in node;
}

/** A tree of the same shape, with what `convert` makes of each setting and its path, such as `mqtt.url`. */
export function mapSettings(
  tree: Tree,
  convert: (setting: Setting<unknown>, path: string) => unknown,
  prefix = '',
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(tree).map(([key, node]) => [
      key,
      isSetting(node) ? convert(node, prefix + key) : mapSettings(node, convert, `${prefix}${key}.`),
    ]),
  );
}

/** Gives each setting the variable that is named after it, as `EMBLED_MQTT_URL` is after `mqtt.url`. */
export function withVariables<T extends Tree>(tree: T): T {
  return mapSettings(tree, (setting, path) => ({
    ...setting,
    env: `EMBLED_${path.replace('.', '_').toUpperCase()}`,
  })) as T;
}
