import { expect, test, vi } from 'vitest';
import { Memo } from '../../src/protocol/memo.ts';
import { rig } from '../agent/rig.ts';

test('it keeps no long key, and forgets all when it is full', () => {
  const memo = new Memo(2);
  const keys = ['a', 'b', 'c', 'x'.repeat(257), 'd'];
  for (const key of keys) memo.set(key, true);
  expect(keys.filter((key) => memo.get(key))).toEqual(['c', 'd']);
});

test('a message that comes again is not read again, unless the LEDs or profiles have changed', () => {
  const { agent, send } = rig({ leds: [{ pin: 17 }, { pin: 18 }] });
  const apply = vi.spyOn(agent, 'apply');
  const commandOf = (topic, payload) => send(topic, payload) && apply.mock.lastCall[0];
  const first = commandOf('17/mode', 'on');
  expect(commandOf('18/mode', 'on').led).toBe(18);
  expect(commandOf('17/mode', 'off').show.mode).toBe('off');
  expect(commandOf('17/mode', 'on')).toBe(first);
  send('profile/new', { durations_ms: [100] });
  expect(commandOf('17/mode', 'on')).not.toBe(first);
});
