import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COMMAND_TOPICS, reportAt, Topics } from '../../src/protocol/topics.ts';
import { covers } from '../../src/util/filters.ts';

const topics = new Topics('home/pi');
const filters = [...topics.commandFilters, ...topics.optionalFilters.map(({ filter }) => filter)];
const inventory = { leds: [{ refs: ['hall', 17], alerts: ['x'] }], profiles: ['x'], declared: ['x'] };

describe.each(COMMAND_TOPICS)('the command topic $kind', ({ kind }) => {
  const topic = topics.command(kind, { led: 'hall', name: 'x' });

  test('is routed to its own row', () => expect(topics.route(topic)?.kind).toBe(kind));

  test('is taken by one filter', () =>
    expect(filters.filter((filter) => covers(filter, topic))).toHaveLength(1));

  test('can be named without a wildcard', () => expect(topics.commandsOf(inventory)).toContain(topic));

  test('is in the manual', () => {
    const printed = new Topics('embled').command(kind, { led: '<led>', name: '<name>' });
    expect(readFileSync('docs/protocol.md', 'utf8')).toContain(`\`${printed}\``);
  });
});

test('the filters that an ACL must allow are those of the first release', () => {
  expect(new Topics('e').commandFilters).toEqual(['e/profile/#', 'e/+/mode', 'e/+/set', 'e/+/alert/#']);
});

test.each([
  ['GPIO17/mode', { kind: 'mode', led: 17 }],
  ['night/mode', { kind: 'mode', led: 'night' }],
  ['alert/mode', { kind: 'declared', name: 'mode' }],
  ['profile/alert/x', { kind: 'profile', name: 'alert/x' }],
  ['hall/alert', { kind: 'alert', led: 'hall' }],
  ['alert/', { kind: 'declared', name: '' }],
])('%s is routed', (below, route) => {
  expect(topics.route(`home/pi/${below}`)).toEqual({ ...route, group: false });
});

test.each(['home/pi', 'home/pi/night/x', 'home/pi/hall/mode/x', 'home/pi/mode', 'home/pin/hall/mode'])(
  '%s is no command',
  (topic) => expect(topics.route(topic)).toBeUndefined(),
);

test('a report is known by its last level', () => {
  expect(reportAt(topics.state(17))).toEqual({ base: 'home/pi', kind: 'state', led: '17', retained: true });
  expect(reportAt(topics.result)).toMatchObject({ base: 'home/pi', retained: false });
  expect([reportAt(topics.night), reportAt('info')]).toEqual([undefined, undefined]);
});
