import * as v from 'valibot';
import { expect, test } from 'vitest';
import { fields, named, read, text, whole } from '../../src/parse/values.ts';

const things = named(fields({ name: text, pin: v.optional(whole(0, 9)) }), 'things', { short: 'pin' });
const readThings = (value) => read(things, value, 'things', 'things');

test('named things may be a list or a map', () => {
  const listed = [{ name: 'a', pin: 1 }, { name: 'constructor', pin: 2 }, { name: 'c' }];
  expect(readThings(listed)).toEqual(listed);
  expect(readThings({ a: { pin: 1 }, constructor: 2, c: null })).toEqual(listed);
});

test.each([
  [{ a: { pin: 10 } }, 'things.a.pin must be a whole number'],
  [{ a: { name: 'b' } }, 'calls "a" also "b"'],
  [{ pin: 1 }, 'start each with a dash'],
  [{ name: 1 }, 'start each with a dash'],
  [{ name: 'a', pin: 1 }, 'start each with a dash'],
])('%j is refused', (value, message) => {
  expect(() => readThings(value)).toThrow(message);
});
