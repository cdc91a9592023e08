import { expect, test } from 'vitest';
import { Once } from '../../src/util/once.ts';

test('a trouble is news once, and again after it was over', () => {
  const once = new Once();
  expect(['disk', 'disk', 'broker'].map((key) => once.isFirst(key))).toEqual([true, false, true]);
  expect([once.forget('disk'), once.forget('disk')]).toEqual([true, false]);
  expect(once.isFirst('disk')).toBe(true);
});

test('a flood of different troubles cannot fill the memory', () => {
  const once = new Once();
  for (let key = 0; key < 2000; key++) once.isFirst(String(key));
  expect([once.isFirst('0'), once.isFirst('1999')]).toEqual([true, false]);
});
