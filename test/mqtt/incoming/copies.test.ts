import { expect, test } from 'vitest';
import { Overlaps, Redeliveries } from '../../../src/mqtt/incoming/copies.ts';

const toggle = (messageId, dup = false) => ({
  topic: 'embled/17/mode',
  payload: Buffer.from('toggle'),
  messageId,
  dup,
});
const copiesAmong = (...deliveries) => {
  const redeliveries = new Redeliveries();
  return deliveries.map((each) => redeliveries.isCopy(each));
};

test('a toggle that comes again because its acknowledgement was lost counts once', () => {
  expect(copiesAmong(toggle(1), toggle(1, true), toggle(2, true))).toEqual([false, true, false]);
});

test('where the broker uses an id again and again, no toggle is taken for a copy', () => {
  expect(copiesAmong(toggle(1), toggle(1), toggle(1, true))).toEqual([false, false, false]);
});

test('a copy for a second subscription is known even if a message on another topic came between', () => {
  const overlaps = new Overlaps();
  const deliveries = [toggle(1), { ...toggle(2), topic: 'embled/18/mode' }, toggle(3), toggle(4)];
  expect(deliveries.map((each) => overlaps.isCopy(each, 2))).toEqual([false, false, true, false]);
});
