import * as v from 'valibot';
import type { NightSpec } from '../agent/night.ts';
import { brightness } from '../parse/brightness.ts';
import { timeOfDay, timeZone } from '../parse/time.ts';
import { described, fields, rule, whole } from '../parse/values.ts';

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
