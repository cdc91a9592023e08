import * as v from 'valibot';
import type { Show } from '../agent/command.ts';
import { TOGGLE } from '../render/pattern.ts';
import { brightness, toByte, toShare } from './brightness.ts';
import { color, toRgb } from './color.ts';
import { isBuiltinMode, modeName } from './names.ts';
import { commandId } from './payload.ts';
import { RHYTHM_FIELDS, toRhythm } from './rhythm.ts';
import { DAY_MS, duration } from './time.ts';
import {
  choice,
  described,
  either,
  fields,
  flag,
  isObject,
  refined,
  scalar,
  toFlag,
  toWord,
  whole,
} from './values.ts';

export const level = choice(['high', 'low'], { active_high: 'high', active_low: 'low' });
export const driver = choice(['digital', 'pwm']);

/** From 0 to 100. Unlike a brightness, a bare number is a percentage too. */
const fill = scalar('a number from 0 to 100, or a percentage such as "60%"', (value) => {
  const share = toShare(value) ?? toShare(`${toWord(value)}%`);
  // Dividing by 100 and multiplying again leaves digits that nobody typed.
  return share && Number((share * 100).toPrecision(12));
});

/** The fields of a command, for whatever else takes them: check with `mistakeInShow`, then call `toShow`. */
export const SHOW_FIELDS = {
  mode: described('A built-in mode or a profile.', v.optional(modeName)),
  ...RHYTHM_FIELDS,
  durations_ms: v.optional(RHYTHM_FIELDS.durations_ms),
  restore: described('Goes back to what showed before, when the mode ends.', v.optional(flag)),
  ttl_ms: described('Shows it for this long.', v.optional(duration(1, 365 * DAY_MS))),
  priority: described('Of several alerts, the highest shows.', v.optional(whole(0, 100))),
  indicator: described(
    'With true, the alert shows a state, such as that all is well, and is not an alarm.',
    v.optional(flag),
  ),
  brightness: described('The brightness of a dimmable LED.', v.optional(brightness)),
  fill: described('How much of an LED on a strip is lit, from 0 to 100.', v.optional(fill)),
  color: described('The colour of an RGB LED. One that starts with # needs quotes.', v.optional(color)),
  transition_ms: described(
    'Fades to the brightness or colour over this time.',
    v.optional(duration(0, DAY_MS)),
  ),
  sync: described("Takes the pattern's phase from the wall clock.", v.optional(flag)),
  level: described('The level that lights the LED.', v.optional(level)),
  driver: described('With pwm, the LED can dim.', v.optional(driver)),
};

export type ShowFields = v.InferOutput<v.ObjectSchema<typeof SHOW_FIELDS, undefined>>;

export function mistakeInShow<T extends ShowFields>({
  mode,
  durations_ms,
  repeat,
  smooth,
  color,
  colors,
}: T): string | undefined {
  if (mode && durations_ms) return 'has both mode and durations_ms: give one of them';
  if (color && colors) return 'has both color and colors: give one of them';
  if (durations_ms || (repeat ?? smooth) === undefined) return undefined;
  return 'has repeat or smooth, which need durations_ms in place of mode';
}

/** Holds only what was given, so that it can be spread over another. */
export function toShow({
  mode,
  durations_ms,
  repeat,
  smooth,
  ttl_ms,
  transition_ms,
  ...same
}: ShowFields): Show {
  const show: { -readonly [Key in keyof Show]: Show[Key] } = same;
  if (durations_ms) show.mode = toRhythm({ durations_ms, repeat, smooth });
  if (ttl_ms !== undefined) show.ttlMs = ttl_ms;
  if (transition_ms !== undefined) show.transitionMs = transition_ms;
  if (!mode) return show;
  show.mode = mode;
  const look = isBuiltinMode(mode) ? undefined : lookIn(mode);
  const clashes = look?.color ? (show.color ?? show.colors) : show.brightness !== undefined;
  if (look && !clashes) show.otherwise = look;
  return show;
}

/** What a word such as `red` or `50%` means, if the agent turns out to have no profile of that name. */
function lookIn(word: string): Show | undefined {
  if (toShare(word) !== undefined) return { brightness: toByte(word) };
  const color = toRgb(word);
  return color && { color };
}

/** What other lights take in place of a mode. */
const state = scalar('ON, OFF or TOGGLE', (value) => {
  const lit = toFlag(value);
  if (lit === undefined) return toWord(value) === TOGGLE ? TOGGLE : undefined;
  return lit ? 'on' : 'off';
});

const USE_TTL = 'to show it for a while, use ttl_ms';
const USE_MODE = 'use mode';

/** The way out for keys that other tools' commands have. */
export const SHOW_HINTS = {
  duration: `${USE_TTL}; for a pattern, durations_ms`,
  duration_ms: `${USE_TTL}; for a pattern, durations_ms`,
  time: USE_TTL,
  timeout: USE_TTL,
  timeout_ms: USE_TTL,
  on_time: USE_TTL,
  seconds: USE_TTL,
  for: USE_TTL,
  flash: USE_TTL,
  effect: USE_MODE,
  profile: USE_MODE,
  value: USE_MODE,
  power: USE_MODE,
  on: USE_MODE,
  pattern: 'use mode, or durations_ms',
  interval: 'use durations_ms',
  count: 'use repeat',
  times: 'use repeat',
  fade: 'use transition_ms',
  bri: 'use brightness',
  brightness_pct: 'use brightness, as in "50%"',
  progress: 'use fill',
  percent: 'use fill for a share of the pixels, or brightness',
  rgb: 'use color',
  rgb_color: 'use color',
  color_name: 'use color',
  color_temp: 'use color, as in "2700K"',
  color_temp_kelvin: 'use color, as in "2700K"',
};

const COMMAND_FIELDS = {
  ...SHOW_FIELDS,
  state: described('ON, OFF or TOGGLE, in place of a mode.', v.optional(state)),
  id: described('It is echoed in the result of a command.', v.optional(commandId)),
};

const command = refined(
  fields(COMMAND_FIELDS, { hints: SHOW_HINTS }),
  (given) => {
    const { state, mode, durations_ms, brightness, color, colors, fill } = given;
    if ((state ?? mode ?? durations_ms ?? brightness ?? color ?? colors ?? fill) === undefined)
      return 'says nothing to show: give mode, durations_ms, brightness or color';
    const asked = mode ?? durations_ms;
    const agree = !state || !asked || state === asked || (state === 'on' && asked !== 'off');
    return agree ? mistakeInShow(given) : `has state ${state}, and something else to show: give one of them`;
  },
  ({ id: _, state, ...asked }) => toShow(state && !asked.durations_ms ? { mode: state, ...asked } : asked),
);

const bareMode = v.pipe(
  modeName,
  v.transform((mode) => toShow({ mode })),
);

const bareColor = v.pipe(
  color,
  v.transform((color): Show => ({ color })),
);

/** What a `mode` payload takes: a mode, a colour, a percentage or a command object. */
export const show = either<Show>(
  (value) => {
    if (typeof value !== 'object' || value === null) return bareMode;
    const hasField = Object.keys(value).some((key) => Object.hasOwn(COMMAND_FIELDS, key));
    if (!hasField && v.is(color, value)) return bareColor;
    return isObject(value) ? command : bareMode;
  },
  [command, bareMode, bareColor],
);
