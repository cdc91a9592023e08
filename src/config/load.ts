import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import convict from 'convict';
import * as v from 'valibot';
import { OptionError } from '../agent/options.ts';
import { Refusal } from '../agent/refusal.ts';
import { fields, isObject, read, type Schema } from '../parse/values.ts';
import { doubtsAboutAlerts } from './alert-doubts.ts';
import { checkTogether, mistakeIn } from './checks.ts';
import { doubtAbout, isSecret } from './doubts.ts';
import { type Environment, findInUsualPlaces, SettingsError } from './file.ts';
import { hintsFor } from './hints.ts';
import { doubtAboutZone } from './night.ts';
import { type Given, SCHEMA, SETTINGS, type Settings } from './schema.ts';
import { isSetting, mapSettings, type Setting, type Tree } from './setting.ts';
import { placeOnStrips } from './strips.ts';
import { strayWarnings, unwrapped } from './variables.ts';

export interface Sources {
  /** Default: `EMBLED_CONFIG`, else the first of the usual places that has one. */
  readonly file?: string;
  readonly env?: Environment;
  /** By path, such as `mqtt.url`. They beat the environment, which beats the file. */
  readonly overrides?: Readonly<Record<string, unknown>>;
}

type Warn = (warning: string) => void;

/**
 * What a file, a variable or a flag says of a setting. convict picks one offer for each setting, and only that
 * one is read, so a value that another source overrides can be no mistake. Undefined stands for the default.
 */
type Offer = () => unknown;

const MOST_WARNINGS = 20;

export function flagOf(path: string): string {
  return `--${path.replace(/[._]/g, '-')}`;
}

/** Gathers and checks the settings. A mistake is a SettingsError that names its place. */
export async function loadSettings({
  env = process.env,
  file: named,
  overrides = {},
}: Sources = {}): Promise<Settings> {
  const warnings = strayWarnings(env);
  const warn: Warn = (warning) => void warnings.push(warning);
  const file = named === undefined ? findSettingsFile(env, warn) : unwrapped(named);

  const config = convict<Record<string, unknown>>(SCHEMA, { env: offersOfVariables(env, warn), args: [] });
  if (file) config.load(offersOfFile(file, await readFile(file, warn)));
  for (const [path, offer] of offersOfFlags(overrides, warn)) config.set(path, offer);

  const chosen = config.getProperties();
  const given = new Set<string>();
  const values = mapSettings(SCHEMA, (_, path) => {
    const offer = valueAt(chosen, path);
    const value: unknown = typeof offer === 'function' ? offer() : undefined;
    if (value !== undefined) given.add(path);
    return value ?? config.default(path);
  }) as Given;

  const doubt = doubtAboutZone(values.night);
  if (doubt) warn(doubt);
  for (const each of doubtsAboutAlerts(values)) warn(`${file ?? 'the settings'}: ${each}`);
  const more = warnings.splice(MOST_WARNINGS).length;
  if (more) warn(`there are ${more} more warnings about the settings`);
  const settings = { ...complete(values, given), file, warnings };
  checkTogether(settings);
  try {
    return { ...settings, leds: placeOnStrips(settings.leds, settings.strips) };
  } catch (error) {
    throw error instanceof OptionError ? mistakeIn(settings, error.message) : error;
  }
}

function findSettingsFile(env: Environment, warn: Warn): string | undefined {
  const file = unwrapped(env.EMBLED_CONFIG ?? '') || findInUsualPlaces(env, 'embled.yaml');
  const misnamed = file
    ? undefined
    : findInUsualPlaces(env, 'embled.yml', 'embled.json', 'embled.yaml.txt', 'config.yaml');
  if (misnamed) warn(`${misnamed} is not read: name it embled.yaml`);
  return file;
}

async function readFile(file: string, warn: Warn): Promise<unknown> {
  const { readSettingsFile } = await import('./yaml.ts');
  return readFrom(file, keysOf(SCHEMA), readSettingsFile(file, warn), 'the top level');
}

/** Checks a file's keys alone, naming the nearest to a misspelt one. */
function keysOf(tree: Tree, section = ''): Schema<Record<string, unknown>> {
  const entries = Object.entries(tree).map(([key, node]) => [
    key,
    v.optional(isSetting(node) ? v.unknown() : keysOf(node, key)),
  ]);
  // Editors find the schema of a JSON file under $schema.
  if (!section) entries.push(['$schema', v.optional(v.unknown())]);
  return fields(Object.fromEntries(entries) as v.ObjectEntries, { hints: hintsFor(section) });
}

function offersOfFile(file: string, written: unknown): Record<string, unknown> {
  return mapSettings(
    SCHEMA,
    (setting, path): Offer =>
      () =>
        parse(file, path, setting, valueAt(written, path), dirname(file)),
  );
}

/** Compose files and unit files leave a variable empty to mean that it is not set. */
function offersOfVariables(env: Environment, warn: Warn): NodeJS.ProcessEnv {
  const offers = [...SETTINGS].flatMap(([path, setting]): [string, Offer][] => {
    const name = setting.env;
    if (!name || !unwrapped(env[name] ?? '')) return [];
    return [[name, () => parse(name, path, setting, fromOutside(name, path, env[name], warn))]];
  });
  // convict's types ask for text, but it passes on whatever a variable holds.
  return Object.fromEntries<unknown>(offers) as NodeJS.ProcessEnv;
}

function offersOfFlags(overrides: Readonly<Record<string, unknown>>, warn: Warn): [string, Offer][] {
  return flatten(overrides).map(([path, value]) => {
    const [flag, setting] = [flagOf(path), SETTINGS.get(path)];
    if (!setting) throw new SettingsError(`${flag}: ${path} is not a setting`);
    return [path, () => parse(flag, path, setting, fromOutside(flag, path, value, warn))];
  });
}

/** A program may also give a whole section, as in `{ mqtt: { url } }`. What is undefined is not given. */
function flatten(overrides: Readonly<Record<string, unknown>>): [string, unknown][] {
  return Object.entries(overrides)
    .flatMap(([path, value]): [string, unknown][] =>
      isObject(value) && !SETTINGS.has(path)
        ? Object.entries(value).map(([key, each]) => [`${path}.${key}`, each])
        : [[path, value]],
    )
    .filter(([, value]) => value !== undefined);
}

function valueAt(tree: unknown, path: string): unknown {
  return path.split('.').reduce((node: unknown, key) => (isObject(node) ? node[key] : undefined), tree);
}

/** A relative path starts from `folder`. */
function parse(
  source: string,
  path: string,
  { parser }: Setting<unknown>,
  value: unknown,
  folder = '.',
): unknown {
  if (value === undefined || value === null) return undefined;
  const parsed = readFrom(source, parser(), value, path, path);
  return /_(file|dir)$/.test(path) ? resolve(folder, String(parsed).replace(/^~(?=\/|$)/, homedir)) : parsed;
}

/** The value of a flag or a variable. A secret stays as it was given. */
function fromOutside(source: string, path: string, value: unknown, warn: Warn): unknown {
  if (typeof value !== 'string') return value;
  const key = path.slice(path.indexOf('.') + 1);
  const text = isSecret(key) ? value : unwrapped(value);
  const comment = /\s#\s/.test(text)
    ? 'keeps the # and what follows: a comment needs a line of its own'
    : undefined;
  const doubt = doubtAbout(key, text) ?? comment;
  if (doubt) warn(`${source}: ${path} ${doubt}`);
  return text;
}

/** Fills in what follows from other settings. `given` has the paths of those that somebody set. */
function complete(values: Given, given: ReadonlySet<string>): Omit<Settings, 'file' | 'warnings'> {
  const { mqtt, limits } = values;
  // A limit that nobody set makes room for what is listed.
  const room = (key: 'leds' | 'profiles'): number =>
    given.has(`limits.${key}`) ? limits[key] : Math.max(limits[key], values[key].length);
  return {
    ...values,
    mqtt: { ...mqtt, url: mqtt.url?.[0], urls: mqtt.url ?? [] },
    limits: { ...limits, leds: room('leds'), profiles: room('profiles') },
  };
}

function readFrom<T>(source: string, ...what: Parameters<typeof read<T>>): T {
  try {
    return read(...what);
  } catch (error) {
    throw error instanceof Refusal ? new SettingsError(`${source}: ${error.message}`) : error;
  }
}
