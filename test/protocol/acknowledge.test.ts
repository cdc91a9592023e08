import { expect, test } from 'vitest';
import { standingOf } from '../../src/protocol/standing.ts';
import { rig } from '../agent/rig.ts';

const ACK = { state: 'ACK', id: 1 };

test('on a group, ACK reaches an alert that is only raised on an LED, and ON does not', () => {
  const { send, state } = rig({ leds: [{ pin: 17 }] });
  expect(send('all/alert/smoke', ACK)).toBeUndefined();
  send('17/alert/smoke', 'blink_fast');
  expect(send('all/alert/smoke', 'ON')).toBeUndefined();
  expect(send('all/alert/smoke', ACK)).toMatchObject({ ok: true, warning: undefined });
  expect(state(17).acknowledged).toBe(true);
  send('17/alert/smoke', '');
  expect(send('all/alert/smoke', ACK)).toBeUndefined();
});

test('an ACK that finds nothing says so', () => {
  const { send } = rig({ leds: [{ pin: 17 }] });
  expect(send('alert', ACK).warning).toBe('there was no alarm to acknowledge');
  send('17/alert/smoke', 'blink_fast');
  expect(send('alert/smoek', ACK).warning).toBe('there was no alert "smoek": the raised ones are "smoke"');
  expect(send('alert', ACK).warning).toBeUndefined();
});

test('an ACK of a declared alert that is not raised does not deny that there is one', () => {
  const { send } = rig({ leds: [{ pin: 17 }], alerts: [{ name: 'door' }] });
  expect(send('alert/Door', ACK).warning).toBe('the alert "door" is not raised');
});

test.each([
  ['raised', { raised: true }, ['latched', 'active']],
  ['raised', { raised: true, since: '2026-01-01T00:00:00Z' }, ['latched']],
  ['latched', { raised: true }, ['latched', 'acknowledged']],
  ['acknowledged', { raised: true, acknowledged: true }, ['acknowledged', 'dismissed']],
  ['dismissed', {}, ['ended', 'dismissed']],
  ['ended', {}, ['ended', 'pending']],
  ['pending', {}, ['pending']],
  ['clear', {}, []],
])('an alert is called %s with %j and the sources %j', (word, alert, states) => {
  const sources = states.map((state) => ({ state }));
  expect(standingOf({ raised: false, ...alert, when: { dismissed: false, sources } })).toBe(word);
});

test('an alert of release 0.2, which tells no sources, can still be dismissed', () => {
  expect(standingOf({ raised: false, when: { dismissed: true } })).toBe('dismissed');
});

test('an ACK finds an alert on any one LED, and a miss names only the alerts that can be named', () => {
  const { agent, send, wait } = rig({ leds: [{ pin: 17, offline: 'on' }, { pin: 18 }] });
  agent.setOnline(false);
  wait(10_000);
  send('17/alert/smoke', 'blink_fast');
  send('18/mode', { mode: 'on', ttl_ms: 1000 });
  expect(send('alert/smoke', ACK).warning).toBeUndefined();
  expect(send('alert/other', ACK).warning).toBe('there was no alert "other": the raised ones are "smoke"');
});
