import { expect, test } from 'vitest';
import { covers, matchOf } from '../../src/util/filters.ts';

test.each([
  ['a/b', 'a/b', ''],
  ['a/b', 'a/c', undefined],
  ['a/+/c', 'a/b/c', 'b'],
  ['a/+/c', 'a/b/d', undefined],
  ['a/+', 'a/', ''],
  ['a/+', 'a', undefined],
  ['a/+', 'a/b/c', undefined],
  ['a/+', 'ab/c', undefined],
  ['+/b/#', 'a/b/c/d', 'a/c/d'],
  ['a/#', 'a', ''],
  ['#', '$SYS/uptime', undefined],
  ['+/uptime', '$SYS/uptime', undefined],
  ['$SYS/+', '$SYS/uptime', 'uptime'],
  ['homie/+', 'homie/$state', '$state'],
])('%s matches in %s: %j', (filter, topic, match) => {
  expect(matchOf(filter, topic)).toBe(match);
});

test.each([
  ['a/#', 'a/+/c', true],
  ['a/+/+', 'a/+/c', true],
  ['a/+/c', 'a/+/+', false],
  ['a/+', 'a/#', false],
])('%s takes all that %s does: %s', (filter, other, takesAll) => {
  expect(covers(filter, other)).toBe(takesAll);
});
