import fc from 'fast-check';
import * as v from 'valibot';
import { expect, test, vi } from 'vitest';
import { SHOW_FIELDS, show } from '../../src/parse/show.ts';
import { fields, flag, read, shortcutOf } from '../../src/parse/values.ts';

const value = fc.constantFrom(
  'on',
  'red',
  '50%',
  '5s',
  0,
  1,
  80,
  300,
  true,
  null,
  '',
  [100, 200],
  ['red'],
  {},
);
const key = fc.constantFrom(...Object.keys(SHOW_FIELDS), 'state', 'id', 'stranger', 'r', 'toString');
const payloads = fc.sample(fc.dictionary(key, value, { maxKeys: 3 }), { seed: 1, numRuns: 3000 });

test.each([
  ['a command', show],
  ['fields among which strangers are ignored', fields(SHOW_FIELDS, { unknown: 'ignore' })],
])('the shortcut for %s gives what valibot gives, key for key', (_, schema) => {
  const slowly = payloads.map((payload) => {
    const { success, output } = v.safeParse(schema, payload);
    return success ? JSON.stringify(output) : undefined;
  });
  const quickly = payloads.map((payload) => JSON.stringify(shortcutOf(schema)(payload)));
  expect(quickly.filter(Boolean).length).toBeGreaterThan(100);
  expect(quickly).toEqual(quickly.map((each, index) => each && slowly[index]));
});

test('a plain command is read with no pipe', () => {
  expect(shortcutOf(show)({ mode: 'on', id: 7 })).toEqual({ mode: 'on' });
});

test('a right value takes the shortcut, and a wrong one is explained by the schema', () => {
  const schema = fields({ sync: v.optional(flag) });
  const run = vi.spyOn(schema, '~run');
  expect(read(schema, { sync: 'yes' }, 'it')).toEqual({ sync: true });
  expect(run).not.toHaveBeenCalled();
  expect(() => read(schema, { sync: 'maybe' }, 'it')).toThrow('sync must be true or false, not "maybe"');
});
