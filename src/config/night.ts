import * as v from 'valibot';
import type { NightSpec } from '../agent/night.ts';
import { brightness } from '../parse/brightness.ts';
import { timeOfDay, timeZone, toTimeZone } from '../parse/time.ts';
import { described, fields, rule, whole } from '../parse/values.ts';
import { quote } from '../util/words.ts';

export const NIGHT_FIELDS = {
  brightness: described(
    'The most that a dimmable LED gets, by default 10 of 255. Other LEDs are dark.',
    v.optional(brightness),
  ),
  from: described(
    'When the night begins. Without from and to, only commands begin and end it.',
    v.optional(timeOfDay),
  ),
  to: described('When the night ends.', v.optional(timeOfDay)),
  time_zone: described(
    "The time zone of from and to, such as Europe/Berlin. By default it is the machine's.",
    v.optional(timeZone),
  ),
  except_priority: described(
    'Alerts from this priority up show in full. By default it is 80.',
    v.optional(whole(0, 101)),
  ),
};

export const night = v.pipe(
  fields(NIGHT_FIELDS, { hints: { tz: 'use time_zone', zone: 'use time_zone' } }),
  rule(({ from, to }) => {
    if ((from === undefined) !== (to === undefined)) return 'needs both from and to, or neither';
    return from !== undefined && from === to ? 'begins and ends at the same time' : undefined;
  }),
  v.transform(
    ({ brightness = 10, except_priority = 80, from, to, time_zone }): NightSpec => ({
      brightness,
      exceptPriority: except_priority,
      hours: from === undefined || to === undefined ? undefined : { from, to },
      timeZone: time_zone,
    }),
  ),
);

/** The time zone that this process follows, or undefined if Node.js cannot make sense of the variable TZ. */
export function machineZone(): string | undefined {
  const { TZ } = process.env;
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return !TZ || zone === toTimeZone(TZ.replace(/^:/, '')) ? zone : undefined;
}

/** Node.js says nothing of a TZ that it does not know, and mostly follows UTC then. */
export function doubtAboutZone(night: NightSpec | undefined): string | undefined {
  const { TZ } = process.env;
  if (!TZ || !night?.hours || night.timeZone || machineZone()) return undefined;
  return `TZ: ${quote(TZ)} is not the name of a time zone, so the night may follow UTC: correct it, or set night.time_zone, as in Europe/Berlin`;
}
