/** The keys with which an alert follows topics: `when`, `event`, `until` and `gauge`. */
import * as v from 'valibot';
import { type Condition, type Test, testsValues } from '../conditions/condition.ts';
import { SHOW_FIELDS } from '../parse/show.ts';
import { DAY_MS, duration } from '../parse/time.ts';
import {
  described,
  either,
  fields,
  list,
  rule,
  type Schema,
  sameHint,
  scalar,
  text,
  toNumber,
  toText,
} from '../parse/values.ts';
import { hasWildcards } from '../util/filters.ts';
import { quote } from '../util/words.ts';
import { withHostname } from './derive.ts';

function oneOrMore<T>(item: Schema<T>, expected: string): Schema<T[]> {
  const one = v.pipe(
    item,
    v.transform((value) => [value]),
  );
  const several = v.pipe(list(item, expected), v.nonEmpty('is an empty list: give at least one'));
  return either((value) => (Array.isArray(value) ? several : one), [item, several]);
}

const filter = scalar('a topic, in which + stands for a whole level and # for the last', (value) => {
  const levels = withHostname(toText(value)?.trim() ?? '').split('/');
  const fits = (level: string, index: number): boolean =>
    level === '+' || (level === '#' && index === levels.length - 1) || !/[+#\p{Cc}\p{Cs}]/u.test(level);
  return (levels.every(fits) && levels[0] !== '$share' && levels.join('/')) || undefined;
});

const path = v.pipe(
  text,
  rule((given) =>
    /^\$\.|\{\{|\[/.test(given)
      ? `is ${quote(given)}: write field names with dots between, as in sensors.0.value`
      : undefined,
  ),
);
const values = oneOrMore(scalar('a value, such as ON or 3', toText), 'values');
const words = oneOrMore(
  scalar('a word', (value) => toText(value)?.trim() || undefined),
  'words',
);
const number = scalar('a number', (value) =>
  Number.isFinite(toNumber(value)) ? toNumber(value) : undefined,
);

export const TEST_FIELDS = {
  topic: described(
    'The topic to follow. It may have wildcards, and {hostname} is filled in.',
    v.optional(filter),
  ),
  per: described('The path of a field that tells the senders on one topic apart.', v.optional(path)),
  path: described('A field of a JSON payload, with dots for depth.', v.optional(path)),
  is: described('It passes for this value, or for any of these.', v.optional(values)),
  is_not: described('It passes for every other value.', v.optional(values)),
  contains: described('It passes for text that has this whole word, or any of these.', v.optional(words)),
  above: described('It passes for a greater number.', v.optional(number)),
  below: described('It passes for a smaller number.', v.optional(number)),
};

export const TIME_FIELDS = {
  for_ms: described('How long it must pass before the alert shows.', v.optional(duration(0, 365 * DAY_MS))),
  silent_ms: described(
    'It passes once no message has come for this long. An indicator that also tests the value goes out then instead.',
    v.optional(duration(1, 365 * DAY_MS)),
  ),
};

type Written = v.InferOutput<v.ObjectSchema<typeof TEST_FIELDS & typeof TIME_FIELDS, undefined>>;

const HINTS = {
  ...sameHint(
    [...Object.keys(SHOW_FIELDS), 'leds', 'latch', 'until', 'gauge'],
    'put it beside when or event, not inside',
  ),
  equals: 'use is',
  value: 'use is',
  state: 'use is',
  payload: 'use is',
  not: 'use is_not',
  for: 'use for_ms',
  timeout: 'use silent_ms',
  value_template: 'use path, as in path: contact',
};
const ONLY_UNDER_WHEN = 'only a test under when can have it';

function mistakeInTest({ above = -Infinity, below = Infinity }: Written): string | undefined {
  if (above < below) return undefined;
  return `can never hold, as no number is above ${above} and below ${below}: for either side, declare two alerts`;
}

const timedTest = v.pipe(fields({ ...TEST_FIELDS, ...TIME_FIELDS }, { hints: HINTS }), rule(mistakeInTest));

/** A test of single messages. With only a topic, every message passes it. */
const messageTest: Schema<Written> = v.pipe(
  fields(TEST_FIELDS, {
    hints: { ...HINTS, for: ONLY_UNDER_WHEN, for_ms: ONLY_UNDER_WHEN, silent_ms: ONLY_UNDER_WHEN },
  }),
  rule(mistakeInTest),
  rule((test) =>
    asksForValue(test) || (test.topic && !test.path)
      ? undefined
      : `tests nothing: give ${VALUE_KEYS}, or a topic alone`,
  ),
);

const VALUE_KEYS = 'is, is_not, contains, above or below';

function asksForValue(written: Written): boolean {
  return testsValues(toTest(written, { topic: '' }));
}

/** A test with no topic reads the messages of the first. */
function toTest(
  { topic, per, path, is, is_not, contains, above, below }: Written,
  first: Pick<Test, 'topic' | 'per' | 'path'>,
): Test {
  const subject =
    topic === undefined
      ? { topic: first.topic, per: first.per, path: path ?? first.path }
      : { topic, per, path };
  return { ...subject, is, isNot: is_not, contains, above, below };
}

const NEEDS_TOPIC = 'needs a topic';

function mistakeInList([first, ...further]: Written[]): string | undefined {
  if (!first?.topic) return further.length ? `${NEEDS_TOPIC} in its first test` : NEEDS_TOPIC;
  if ([first, ...further].filter(({ for_ms }) => for_ms !== undefined).length > 1)
    return 'has for_ms twice: give one, which counts from when all the tests pass';
  for (const [index, test] of further.entries()) {
    const key = (['per', 'silent_ms'] as const).find((each) => test[each] !== undefined);
    if (key)
      return `has ${key} in test ${index + 2}: only the first test can have it, as that gives the sources`;
    if (!asksForValue(test)) return `tests nothing in test ${index + 2}: give ${VALUE_KEYS}`;
    const mismatch = mismatchWith(first, test);
    if (mismatch) return `has a test ${index + 2} that ${mismatch}`;
  }
  return undefined;
}

/** A test with wildcards concerns the source of the same name, so there must be one that can have that name. */
function mismatchWith(first: Written, { topic, per }: Written): string | undefined {
  if (topic === undefined)
    return per && 'has per but no topic: leave per out, as it is taken from the first test';
  if (!per && !hasWildcards(topic)) return undefined;
  const levelsIn = (each = ''): number => (each.includes('#') ? NaN : each.split('+').length - 1);
  const [own, theirs] = [levelsIn(topic) + (per ? 1 : 0), levelsIn(first.topic)];
  const canMatch = [theirs, first.per ? theirs + 1 : theirs].some(
    (levels) => levels !== 0 && !(Math.abs(levels - own) > 0),
  );
  if (canMatch) return undefined;
  return `concerns no source, as its wildcards and per must name the same as those of ${first.topic}: give it as many, or none`;
}

export const CONDITION_FIELDS = {
  when: described(
    'Raises it while a test of a topic passes, or while all of a list of tests do.',
    v.optional(
      v.pipe(
        oneOrMore(timedTest, 'tests'),
        rule(mistakeInList),
        rule(([first = {}]) =>
          asksForValue(first) || first.silent_ms
            ? undefined
            : 'tests nothing: give is, is_not, contains, above, below or silent_ms. To show each message, use event',
        ),
      ),
    ),
  ),
  event: described(
    'In place of when: raises it anew at each message that passes.',
    v.optional(v.pipe(oneOrMore(messageTest, 'tests'), rule(mistakeInList))),
  ),
  until: described(
    'Says when the cause is over. By default it reads what the first test reads.',
    v.optional(messageTest),
  ),
  gauge: described(
    'Sets fill from the followed value.',
    v.optional(
      v.pipe(
        fields(
          {
            from: described('The value at which no pixel is lit. By default 0.', v.optional(number)),
            to: described('The value at which all pixels are lit. By default 100.', v.optional(number)),
          },
          { hints: { min: 'use from', max: 'use to' } },
        ),
        v.transform(({ from = 0, to = 100 }) => ({ from, to })),
        rule(({ from, to }) =>
          from === to ? `goes from ${from} to ${to}: give two different numbers` : undefined,
        ),
      ),
    ),
  ),
};

type ConditionFields = v.InferOutput<v.ObjectSchema<typeof CONDITION_FIELDS, undefined>>;

export function mistakeInCondition<T extends ConditionFields>({
  when,
  event,
  until,
  gauge,
}: T): string | undefined {
  if (when && event)
    return 'has both when and event: use when for a state, and event for something that happens';
  const [first] = when ?? event ?? [];
  if (!first) return (until ?? gauge) && `has ${until ? 'until' : 'gauge'}, which needs when or event`;
  const mismatch = until && mismatchWith(first, until);
  return mismatch && `has an until that ${mismatch}`;
}

export function toCondition({ when, event, until, gauge }: ConditionFields): Condition | undefined {
  const [written, ...further] = when ?? event ?? [];
  if (!written) return undefined;
  const first = toTest(written, { topic: '' });
  return {
    ...first,
    event: event && true,
    forMs: [written, ...further].find(({ for_ms }) => for_ms !== undefined)?.for_ms,
    silentMs: written.silent_ms,
    further: further.length ? further.map((test) => toTest(test, first)) : undefined,
    until: until && toTest(until, first),
    gauge,
  };
}

/** A test that stands alone, as under `acknowledge`. */
export const eventTest: Schema<Test> = v.pipe(
  messageTest,
  rule(({ topic }) => (topic ? undefined : NEEDS_TOPIC)),
  v.transform((written) => toTest(written, { topic: '' })),
);
