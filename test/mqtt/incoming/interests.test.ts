import { expect, test } from 'vitest';
import { Interests } from '../../../src/mqtt/incoming/interests.ts';

function interestsIn(...all) {
  const interests = new Interests();
  for (const each of all) interests.add(each);
  return interests;
}

test.each([
  ['embled/pi/local/17/alert/door', 'embled/pi.local/17/alert/door'],
  ['embled/pi/local/17/alert', 'embled/pi.local/17/alert'],
  ['embled/pi.local/17/alert/a.b', 'embled/pi.local/17/alert/a.b'],
])('a message on %s is a command on %s', (heardOn, topic) => {
  const interests = interestsIn({ filter: 'embled/pi.local/+/alert/#', commands: true });
  expect(interests.audienceOf(heardOn)).toMatchObject({ topic, commands: true });
});

test('a filter is asked for once, and a look at it gives a followed topic no queue', () => {
  const { wanted } = interestsIn(
    { filter: 'a/+/state', feature: 'tidying', once: true },
    { filter: 'a/+/state', feature: 'following', qos: 0 },
    { filter: 'a/+/mode' },
    { filter: 'a/17/mode', feature: 'following too', qos: 0 },
  );
  expect(wanted).toEqual([
    { filter: 'a/+/state', feature: 'tidying and following', qos: 0, once: false },
    { filter: 'a/+/mode', qos: 1, once: false },
  ]);
});

test('to follow a filter of commands does not cost them their queue', () => {
  const { wanted } = interestsIn(
    { filter: 'a/+/mode' },
    { filter: 'a/+/mode', feature: 'following', qos: 0 },
  );
  expect(wanted).toEqual([{ filter: 'a/+/mode', qos: 1, once: false }]);
});
