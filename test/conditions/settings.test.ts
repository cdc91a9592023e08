import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { describeCondition } from '../../src/conditions/condition.ts';
import { acknowledge } from '../../src/config/acknowledge.ts';
import { doubtsAboutAlerts } from '../../src/config/alert-doubts.ts';
import { read } from '../../src/parse/values.ts';
import { rig } from '../agent/rig.ts';

const when = { topic: 't', is: 1 };
const leds = [
  { name: 'red', pin: 17 },
  { name: 'horn', pin: 22, buzzer: true },
  { name: 'loud', pin: 23, buzzer: true, night: false },
];
const optionsWith = (alert, more) => rig({ leds, alerts: [{ name: 'a', ...alert }], ...more }).agent.options;

test.each([
  [{ when, event: when }, 'has both when and event'],
  [{ until: when }, 'has until, which needs when or event'],
  [{ gauge: {} }, 'has gauge, which needs when or event'],
  [{ when: { topic: 't' } }, 'To show each message, use event'],
  [{ when: { is: 1 } }, 'when needs a topic'],
  [{ when: [] }, 'empty list'],
  [{ when: { ...when, until: {} } }, 'put it beside when or event'],
  [{ when, for_ms: 5 }, '"for_ms": put it under when'],
  [{ when, path: 'a' }, '"path": put it under when or event'],
  [{ when: { ...when, color: 'red' } }, '"color": put it beside when or event'],
  [{ when: { ...when, latch: true } }, '"latch": put it beside when or event'],
  [{ when, acknowledge: { pin: 27 } }, '"acknowledge": it belongs at the top level'],
  [
    { when: { ...when, ajar: null } },
    '"ajar": if it is one more value of is, write a list in square brackets',
  ],
  [{ when: { ...when, contains: ' ' } }, 'contains must be a word'],
  [{ when: { ...when, per: 'a[0]' } }, 'per is "a[0]": write field names with dots'],
  [{ event: { ...when, for_ms: 5 } }, '"for_ms": only a test under when'],
  [{ event: { topic: 't', path: 'action' } }, 'event tests nothing'],
  [{ when, until: { silent_ms: 5 } }, '"silent_ms": only a test under when'],
  [{ when, until: {} }, 'until tests nothing'],
  [{ when, until: { per: 'id', is: 0 } }, 'has per but no topic'],
  [{ when, until: { topic: '+/x' } }, 'concerns no source'],
  [
    {
      when: [
        { topic: '+/+', is: 1 },
        { topic: '+', is: 1 },
      ],
    },
    'test 2 that concerns no source',
  ],
  [{ when: [when, { ...when, per: 'id' }] }, 'has per in test 2'],
  [{ when: [when, { ...when, silent_ms: 5 }] }, 'has silent_ms in test 2'],
  [{ when: [when, { topic: 'u' }] }, 'tests nothing in test 2'],
  [
    {
      when: [
        { ...when, for_ms: 5 },
        { ...when, for_ms: 5 },
      ],
    },
    'has for_ms twice',
  ],
  [{ when, gauge: { from: 5, to: 5 } }, 'two different numbers'],
  [{ when, gauge: {}, fill: 5 }, 'has both gauge and fill'],
  [{ latch: true }, 'has latch, which needs when'],
  [{ event: when, latch: true }, 'has latch, which needs when'],
  [{ when, latch: true, indicator: true }, 'has both latch and indicator'],
  [{ when, latch: true, ttl_ms: 5 }, 'this one ends by itself'],
  [{ when, latch: true, leds: { red: 'pulse_fast_once' } }, 'this one ends by itself'],
  [{ when, leds: '{source}' }, 'no sources with names'],
  [{ when, leds: ['{source}', 'red'] }, 'only alone'],
])('%j is refused', (alert, words) => {
  expect(() => optionsWith(alert)).toThrow(words);
});

test.each([
  [{ below: 10 }, {}, {}, true],
  [{ above: 10 }, { from: 40, to: 0 }, {}, true],
  [{ above: -1 }, {}, {}, true],
  [{ above: 0 }, {}, {}, false],
  [{ below: 40 }, { from: 40, to: 0 }, {}, false],
  [{ below: 10 }, {}, { indicator: true }, false],
])('an alarm for %j with the gauge %j and %j can be raised in the dark: %s', (limits, gauge, more, warns) => {
  const { alerts } = optionsWith({ when: { topic: 't', ...limits }, gauge, ...more });
  const doubts = doubtsAboutAlerts({ alerts, leds: [] });
  expect(doubts.some((doubt) => doubt.includes('is dark'))).toBe(warns);
});

test('the topics of all the tests count towards the limit', () => {
  const many = Array.from({ length: 13 }, (_, n) => ({
    name: `a${n}`,
    event: { topic: `t${n}` },
    until: { topic: `u${n}` },
  }));
  expect(() => rig({ leds, alerts: many })).toThrow('follows 26 topics');
});

test.each([
  [{ when: { topic: '{hostname}/door', is: '' } }, `when ${hostname()}/door is ""`],
  [{ when: { ...when, silent_ms: '1min' } }, 'when t is 1, or silent for 1min'],
  [{ when: { ...when, silent_ms: '1min' }, indicator: true }, 'when t is 1, and not silent for 1min'],
  [{ when: { topic: 't', silent_ms: '1min' }, indicator: true }, 'when t is silent for 1min'],
  [{ event: { topic: 'f' }, until: { topic: 's' } }, 'each time that f comes, until s comes'],
  [
    {
      when: [
        { topic: 't', per: 'id', path: 'a', above: 5, for_ms: '1min' },
        { path: 'b', contains: 'x' },
      ],
      until: { below: 2 },
      gauge: {},
    },
    'when a in t is above 5 and b in t is text with the word x, for each id, for 1min, until a in t is below 2, as a gauge from 0 to 100',
  ],
])('%j is put in words', (alert, words) => {
  expect(describeCondition(optionsWith(alert).alerts[0].when, alert)).toBe(words);
});

test.each([
  [{ when: { ...when, path: 'action' } }, 'write event in place of when'],
  [{ when: { topic: 't', is: '> 30' } }, 'use above, below'],
  [{ when: { topic: 'z/*', is: 1 } }, '* is no wildcard'],
  [{ when: { ...when, for_ms: 10 } }, 'write 10s'],
  [{ when, gauge: {} }, 'none of its LEDs has several pixels'],
  [{ when: { ...when, for_ms: 0, silent_ms: 100 } }],
  [{ leds: ['Horn'] }, 'silent at night'],
  [{ leds: [22], priority: 79 }, 'a priority of 80 or more'],
  [{ event: { ...when, path: 'action' } }],
  [{ when: { topic: 't', is: '<none>' } }],
  [{ leds: ['horn'], priority: 80 }],
  [{ leds: { horn: 'off', loud: 'on', red: 'on' } }],
])('%j gets the warning %s', (alert, words) => {
  expect(doubtsAboutAlerts(optionsWith(alert, { night: {} }))).toEqual(
    words ? [expect.stringContaining(words)] : [],
  );
});

test('acknowledge takes a test, as under event', () => {
  expect(read(acknowledge, { topic: 'b', path: 'action', is: 'single' }, 'acknowledge').event).toMatchObject({
    topic: 'b',
    is: ['single'],
  });
  expect(() => read(acknowledge, { path: 'action', is: 1 }, 'acknowledge')).toThrow('needs a topic');
});
