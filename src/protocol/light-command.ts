/** What `<led>/set` takes: the command of Home Assistant's JSON light, and embled's own fields beside it. */
import * as v from 'valibot';
import type { Show } from '../agent/command.ts';
import type { Abilities } from '../agent/led.ts';
import type { Profiles } from '../agent/profiles.ts';
import { Refusal } from '../agent/refusal.ts';
import { modeName } from '../parse/names.ts';
import { mistakeInShow, SHOW_FIELDS, show, toShow } from '../parse/show.ts';
import { seconds } from '../parse/time.ts';
import { fields, isObject, read, refined, scalar, toFlag, toNumber, toWord } from '../parse/values.ts';
import { TOGGLE } from '../render/pattern.ts';
import { firstOf, quote } from '../util/words.ts';
import { fieldsOf } from './light-effect.ts';

export interface LightCommand {
  readonly show: Show;
  /** Names the fields that were ignored. */
  readonly warning?: string;
}

type Names = Pick<Profiles, 'find'>;

const FLASH_MODE = 'blink_fast';
const FLASH_SECONDS = new Map([
  ['short', 2],
  ['long', 10],
]);
const DAY_S = 86_400;
const MOST_NAMED = 5;

const LIGHT_FIELDS = {
  state: v.optional(
    scalar('ON, OFF or TOGGLE', (value) => (toWord(value) === TOGGLE ? TOGGLE : toFlag(value))),
  ),
  effect: v.optional(modeName),
  transition: v.optional(seconds(0, DAY_S)),
  flash: v.optional(
    v.pipe(
      v.unknown(),
      v.transform((value): unknown => FLASH_SECONDS.get(toWord(value)) ?? value),
      seconds(0.1, DAY_S),
    ),
  ),
};
/** An `effect` takes the place of these. */
const PATTERN_FIELDS = ['mode', 'durations_ms', 'repeat', 'smooth'];
const KNOWN = new Set([...Object.keys(LIGHT_FIELDS), ...Object.keys(SHOW_FIELDS), 'id']);

const lightFields = fields(LIGHT_FIELDS, { unknown: 'ignore' });
const ownFields = refined(fields(SHOW_FIELDS, { unknown: 'ignore' }), mistakeInShow, toShow);

/** Reads a command that holds only what is to change. */
export function readLightCommand(
  payload: unknown,
  led: Abilities | undefined,
  profiles: Names,
): LightCommand {
  if (!isObject(payload)) return { show: readBare(payload, led, profiles) };
  const { state, effect, transition, flash } = read(lightFields, payload, 'the command');
  const own = read(ownFields, withEffect(payload, effect, profiles), 'the command');
  if (
    (state ?? effect ?? flash ?? own.mode ?? own.brightness ?? own.color ?? own.colors ?? own.fill) ===
    undefined
  ) {
    const advice = 'give state, effect, brightness, color or flash';
    throw new Refusal('invalid_value', `the command says nothing to show: ${advice}`);
  }

  // Scenes and light groups send one command to lights of every kind.
  const asked = { ...own, ifAble: true, transitionMs: transition ? transition * 1000 : own.transitionMs };
  const warning = warningOf(payload, effect !== undefined);
  if (state === false || own.brightness === 0)
    return { show: { ...asked, mode: 'off', brightness: undefined, color: undefined }, warning };

  const mode = state === TOGGLE ? state : (own.mode ?? (flash ? FLASH_MODE : undefined));
  const ttlMs = flash ? flash * 1000 : own.ttlMs;
  // Home Assistant's toggle is OFF and then a bare ON, which must bring the effect back.
  return { show: { ...asked, mode, ttlMs, resume: ttlMs === undefined }, warning };
}

/** A bare number is a mode, as on every topic, though here it is often meant as a brightness. */
function readBare(payload: unknown, led: Abilities | undefined, profiles: Names): Show {
  const number = toNumber(payload);
  if (number === undefined || profiles.find(read(modeName, payload, 'the payload')))
    return read(show, payload, 'the payload');
  const advice =
    led?.dimmable === false
      ? 'this LED cannot dim, so send ON or OFF'
      : `for a brightness, send {"brightness":${number}} (0 to 255) or a percentage, such as 50%`;
  throw new Refusal('unknown_mode', `there is no mode number ${number}: ${advice}`);
}

/** The payload with its effect in embled's own fields. */
function withEffect(payload: Record<string, unknown>, effect: string | undefined, profiles: Names): object {
  // Home Assistant may give one colour in several notations at once.
  const { color: given } = payload;
  const hasChannels = isObject(given) && 'r' in given;
  const color = hasChannels ? { r: given.r, g: given.g, b: given.b } : (given ?? null);
  if (effect === undefined) return hasChannels ? { ...payload, color } : payload;

  const pattern = { ...Object.fromEntries(PATTERN_FIELDS.map((key) => [key, null])), ...fieldsOf(effect) };
  // A scene always sends a colour, which must not take the place of the effect's own.
  const hasColors = pattern.colors ?? profiles.find(effect)?.colors;
  return { ...payload, ...pattern, color: hasColors ? null : color };
}

function warningOf(payload: Record<string, unknown>, hasEffect: boolean): string | undefined {
  const counts = (key: string): boolean => KNOWN.has(key) && !(hasEffect && PATTERN_FIELDS.includes(key));
  const ignored = Object.keys(payload).filter((key) => payload[key] !== null && !counts(key));
  if (!ignored.length) return undefined;
  const advice = ignored.some((key) => /time|duration|ttl/i.test(key))
    ? '; to end it after a while, give ttl_ms'
    : '';
  return `ignored ${firstOf(ignored, MOST_NAMED, quote)}${advice}`;
}
