import * as v from 'valibot';
import type { AlertSpec } from '../agent/options.ts';
import { testsOf } from '../conditions/condition.ts';
import type { DeclaredAlert } from '../conditions/follower.ts';
import { alertName, ledRef, toLedRef } from '../parse/names.ts';
import { mistakeInShow, SHOW_FIELDS, SHOW_HINTS, show, toShow } from '../parse/show.ts';
import {
  described,
  either,
  fields,
  flag,
  isObject,
  named,
  rule,
  type Schema,
  sameHint,
  series,
} from '../parse/values.ts';
import { hasWildcards } from '../util/filters.ts';
import { quote } from '../util/words.ts';
import { CONDITION_FIELDS, mistakeInCondition, TEST_FIELDS, TIME_FIELDS, toCondition } from './conditions.ts';
import { icon, label } from './presentation.ts';

/** With an agent's own, this stays within the 50 subscriptions that AWS IoT Core allows. */
const MOST_FOLLOWED_TOPICS = 24;
const MOST_DECLARED_ALERTS = 256;

/** These would make `alert/<name>` look like the topic of an LED. */
const RESERVED = ['mode', 'set', 'state', 'alert'];

/** In place of an LED's name, it stands for the name of each source. */
const SOURCE = '{source}';

type Targets = NonNullable<AlertSpec['leds']>;

const listed: Schema<Targets> = v.pipe(
  series(ledRef, 'LEDs', (names) => names.split(',')),
  v.transform((refs) => refs.map((led) => ({ led }))),
);

/** A Map, as valibot's records pass over keys such as `constructor`. */
const mapped: Schema<Targets> = v.pipe(
  v.unknown(),
  v.transform((value) => new Map(Object.entries(value as object))),
  v.map(v.string(), v.nullable(show)),
  v.transform((shows) => [...shows].map(([led, own]) => ({ led: toLedRef(led), show: own ?? undefined }))),
);

function mistakeInTargets(leds: Targets): string | undefined {
  if (!leds.length) return 'is an empty list: name an LED, or leave it out to mean all';
  const isAlone = leds.length === 1 && !leds[0]?.show;
  return isAlone || !leds.some(({ led }) => led === SOURCE)
    ? undefined
    : `can have ${SOURCE} only alone: write leds: "${SOURCE}"`;
}

const targets = v.pipe(
  either((value) => (isObject(value) ? mapped : listed), [listed, v.record(v.string(), v.nullable(show))]),
  rule(mistakeInTargets),
);

const name = v.pipe(
  alertName,
  rule((given) =>
    RESERVED.includes(given.toLowerCase())
      ? `cannot be one of ${RESERVED.join(', ')}, which are words in topics`
      : undefined,
  ),
);

const alertFields = fields(
  {
    name: described('It is raised on alert/<name> under the base topic.', name),
    label: described('Its name for people in Home Assistant.', v.optional(label)),
    icon: described('Its icon in Home Assistant, such as mdi:water-alert.', v.optional(icon)),
    leds: described(
      'The LEDs that show it, or a command for each, or "{source}" for the LED that has the name of each source. By default all but buzzers.',
      v.optional(targets),
    ),
    ...SHOW_FIELDS,
    ...CONDITION_FIELDS,
    latch: described(
      'It shows until it is acknowledged, even if its cause is over by then.',
      v.optional(flag),
    ),
  },
  {
    hints: {
      ...SHOW_HINTS,
      ...sameHint(Object.keys(TEST_FIELDS), 'put it under when or event'),
      ...sameHint(Object.keys(TIME_FIELDS), 'put it under when'),
      ...sameHint(['acknowledge', 'night'], 'it belongs at the top level, with no indentation'),
      latched: 'use latch',
      trigger: 'use event',
    },
  },
);

function mistakeInAlert({ when, latch, indicator, perSource, show }: DeclaredAlert): string | undefined {
  if (latch && (!when || when.event))
    return `has latch, which needs when: ${when ? 'an event' : 'what is raised by hand'} already stays until it is ended`;
  if (latch && indicator)
    return 'has both latch and indicator: an indicator shows only what is true now, so keep one';
  if (when?.gauge && show.fill !== undefined) return 'has both gauge and fill: keep one';
  if (perSource && !(when && (when.per || hasWildcards(when.topic))))
    return `has leds: "${SOURCE}", but no sources with names: give when or event a topic with wildcards, or per`;
  return undefined;
}

const alert = v.pipe(
  alertFields,
  rule(mistakeInShow),
  rule(mistakeInCondition),
  v.transform(
    ({ name, label, icon, leds, latch, indicator, when, event, until, gauge, ...asked }): DeclaredAlert => {
      const where = leds?.[0]?.led === SOURCE ? { perSource: true } : { leds };
      const condition = toCondition({ when, event, until, gauge });
      return { name, label, icon, ...where, latch, indicator, when: condition, show: toShow(asked) };
    },
  ),
  rule(mistakeInAlert),
);

function mistakeInAlerts(all: DeclaredAlert[]): string | undefined {
  if (all.length > MOST_DECLARED_ALERTS)
    return `has ${all.length} alerts: declare at most ${MOST_DECLARED_ALERTS}`;
  const names = all.map(({ name }) => name.toLowerCase());
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) return `has the name ${quote(twice)} twice`;
  const followed = new Set(all.flatMap(({ when }) => (when ? testsOf(when).map(({ topic }) => topic) : [])))
    .size;
  return followed > MOST_FOLLOWED_TOPICS
    ? `follows ${followed} topics: follow at most ${MOST_FOLLOWED_TOPICS}, of which one with wildcards is one`
    : undefined;
}

export const alerts = v.pipe(
  named(alert, 'alerts, such as { name: door, leds: [hall] }', { short: 'mode' }),
  rule(mistakeInAlerts),
);
