import * as v from 'valibot';
import type { Show } from '../agent/command.ts';
import { color } from './color.ts';
import { modeName } from './names.ts';
import { commandId } from './payload.ts';
import { DAY_MS, RHYTHM_FIELDS, toRhythm } from './rhythm.ts';
import { amount, choice, either, fields, flag, isObject, whole } from './values.ts';

export const level = choice(['high', 'low']);
export const driver = choice(['digital', 'pwm']);

const command = v.pipe(
  fields({
    mode: v.optional(modeName),
    ...RHYTHM_FIELDS,
    durations_ms: v.optional(RHYTHM_FIELDS.durations_ms),
    restore: v.optional(flag),
    ttl_ms: v.optional(amount('milliseconds', 1, 365 * DAY_MS)),
    priority: v.optional(whole(0, 100)),
    brightness: v.optional(whole(0, 255)),
    color: v.optional(color),
    transition_ms: v.optional(amount('milliseconds', 0, DAY_MS)),
    sync: v.optional(flag),
    level: v.optional(level),
    driver: v.optional(driver),
    id: v.optional(commandId),
  }),
  v.check(
    ({ mode, durations_ms, brightness, color }) =>
      (mode ?? durations_ms ?? brightness ?? color) !== undefined,
    'says nothing to show: give mode, durations_ms, brightness or color',
  ),
  v.check(
    ({ mode, durations_ms }) => !(mode && durations_ms),
    'has both mode and durations_ms: give one of them',
  ),
  v.check(
    ({ durations_ms, repeat, smooth }) => durations_ms !== undefined || (repeat ?? smooth) === undefined,
    'has repeat or smooth, which need durations_ms in place of mode',
  ),
  v.transform(
    ({ mode, durations_ms, repeat, smooth, ttl_ms, transition_ms, id: _, ...same }): Show => ({
      mode: durations_ms ? toRhythm({ durations_ms, repeat, smooth }) : mode,
      ttlMs: ttl_ms,
      transitionMs: transition_ms,
      ...same,
    }),
  ),
);

const bareMode = v.pipe(
  modeName,
  v.transform((mode): Show => ({ mode })),
);

/** What a `mode` payload takes: a mode, or a command object. */
export const show = either<Show>((value) => (isObject(value) ? command : bareMode));
