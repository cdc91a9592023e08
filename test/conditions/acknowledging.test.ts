import { describe, expect, test } from 'vitest';
import { acknowledgeOn } from '../../src/conditions/acknowledger.ts';
import { following } from './rig.ts';

const leds = [
  { name: 'red', pin: 17 },
  { name: 'green', pin: 18 },
  { name: 'horn', pin: 22, buzzer: true },
  { name: 'rgb', pins: { red: 4, green: 5, blue: 6 }, driver: 'pwm' },
];
const when = { topic: 'z/+', is: 'wet' };
const panel = (alerts, more) => following(alerts, { leds, ...more });

describe('ACK', () => {
  test('makes an alarm steady where it was lit, in its colour, until its cause is over', () => {
    const { hear, send, state, told, wait, duty, agent } = panel({
      when,
      leds: { red: 'blink_fast', green: 'off', rgb: { mode: 'blink_fast', colors: ['blue', 'red'] } },
    });
    hear('wet', 'z/a');
    expect(agent.attention).toBe(true);
    send('alert/a', { state: 'ACK', id: 1 });
    wait(150);
    expect([duty(17), duty(18), duty(4)]).toEqual([1, 0, [0, 0, 1]]);
    expect(state('red')).toMatchObject({ mode: 'on', alert: 'a', acknowledged: true });
    expect([told().acknowledged, agent.attention]).toEqual([true, false]);
    expect([hear('wet', 'z/a'), state('red').mode, hear('dry', 'z/a')]).toEqual([true, 'on', false]);
  });

  test('lasts only while every source that shows is acknowledged', () => {
    const { hear, send, state } = panel({ when });
    hear('wet', 'z/a');
    send('alert/a', 'ack');
    hear('wet', 'z/b');
    expect(state('red').mode).toBe('blink_fast');
    hear('dry', 'z/b');
    expect(state('red').mode).toBe('on');
  });

  test('and OFF leave a pending source alone', () => {
    const { hear, send, after, state } = panel({ when: { ...when, for_ms: 1000 } });
    hear('wet', 'z/a');
    for (const word of ['ACK', 'OFF']) send('alert/a', word);
    expect([after(1000), state('red').mode]).toEqual([true, 'blink_fast']);
  });

  test.each(['alert/a', 'red/alert/own'])('outlives a renewal on %s, but no change', (topic) => {
    const { send, state, wait } = panel({});
    send(topic, { mode: 'blink_slow', ttl_ms: 1000 });
    send(`alert/${topic.split('/').at(-1)}`, 'ACK');
    wait(900);
    send(topic, { mode: 'blink_slow', ttl_ms: 2000 });
    wait(1900);
    expect(state('red')).toMatchObject({ mode: 'on', acknowledged: true });
    send(topic, { mode: 'blink_slow', priority: 51 });
    expect([state('red').mode, state('red').acknowledged]).toEqual(['blink_slow', undefined]);
  });

  test('is undone by ON, unless that only renews', () => {
    const { hear, send, state } = panel({ when });
    hear('wet', 'z/a');
    send('alert/a', 'ACK');
    send('alert/a', 'ON');
    expect(state('red').mode).toBe('blink_fast');
  });

  test('puts an alarm below the unacknowledged of its priority, but not below a lower one or an indicator', () => {
    const { send, state } = panel({});
    send('red/alert/low', { mode: 'on', priority: 49 });
    send('red/alert/old', 'blink_slow');
    send('red/alert/well', { mode: 'on', indicator: true });
    send('red/alert/new', 'blink_fast');
    send('alert/new', 'ACK');
    expect(state('red').alerts).toEqual(['old', 'well', 'new', 'low']);
    send('alert/old', 'ACK');
    expect(state('red').alerts).toEqual(['new', 'well', 'old', 'low']);
  });

  test('for all takes what is on top anywhere, even under the offline pattern, and leaves what is hidden', () => {
    const alerts = [
      { name: 'a', leds: ['red'], priority: 90 },
      { name: 'partly', leds: ['red', 'green'] },
      { name: 'hidden', leds: ['red'] },
    ];
    const { send, told, agent, wait } = following(alerts, {
      leds: [{ name: 'red', pin: 17, offline: 'on' }, leds[1]],
    });
    for (const { name } of alerts) send(`alert/${name}`, 'ON');
    agent.setOnline(false);
    wait(10_000);
    send('alert', 'ACK');
    expect([...alerts.map(({ name }) => told(name).acknowledged), agent.attention]).toEqual([
      true,
      true,
      false,
      true,
    ]);
  });

  test('ends a flash and a pattern that ends by itself', () => {
    const { send, state, hear, sources } = panel({ when, leds: ['rgb'], mode: 'pulse_slow_once' });
    send('red/mode', { mode: 'on', ttl_ms: 5000 });
    send('green/alert/once', 'pulse_slow_once');
    send('alert/a', 'ON');
    hear('wet', 'z/a');
    send('alert', 'ACK');
    expect([...['red', 'green', 'rgb'].map((led) => state(led).state), sources()]).toEqual([
      'OFF',
      'OFF',
      'OFF',
      { a: 'ended' },
    ]);
  });

  test('that waited at the broker touches only what was raised before the outage', () => {
    const { hear, send, wait, agent, sources, state, told } = panel([
      { name: 'a', when, leds: ['rgb'] },
      { name: 'hand', leds: ['horn'] },
    ]);
    hear('wet', 'z/before');
    send('red/alert/before', 'blink_slow');
    wait(1000);
    hear('wet', 'z/after');
    send('red/alert/before', 'blink_slow');
    send('green/alert/after', 'blink_slow');
    send('alert/hand', 'ON');
    agent.apply({ kind: 'acknowledge' }, 500);
    expect(sources()).toEqual({ before: 'acknowledged', after: 'active' });
    expect([state('red').mode, state('green').mode, told('hand').acknowledged]).toEqual([
      'on',
      'blink_slow',
      false,
    ]);
  });

  test('takes no other field', () => {
    expect(panel({}).send('alert/a', { state: 'ACK', ttl_ms: 5 }).error.code).toBe('unknown_field');
  });
});

test('a flash and identify can be acknowledged, but call for no attention', () => {
  const { send, agent } = panel({});
  send('red/mode', { mode: 'on', ttl_ms: 5000 });
  send('alert/identify', 'ON');
  expect([agent.acknowledgeable, agent.attention]).toEqual([true, false]);
});

describe('a latching alert', () => {
  test.each(['ACK', 'OFF'])('shows a fault that came and went, until %s', (word) => {
    const { hear, send, sources, withdraw, raised, state } = panel({ when, latch: true });
    for (const topic of ['z/a', 'z/b']) hear('wet', topic);
    hear('dry', 'z/a');
    withdraw('z/b');
    expect([sources(), state('red').mode]).toEqual([{ a: 'latched', b: 'latched' }, 'blink_fast']);
    send('alert/a', word);
    expect([raised(), sources()]).toEqual([false, {}]);
  });

  test('does not latch what was seen, pending or raised by hand', () => {
    const { hear, send, after } = panel({ when: { ...when, for_ms: 10 }, latch: true });
    expect([hear('wet', 'z/a'), hear('dry', 'z/a'), hear('wet', 'z/a'), after(10)]).toEqual([
      false,
      false,
      false,
      true,
    ]);
    send('alert/a', 'ACK');
    expect(hear('dry', 'z/a')).toBe(false);
    send('alert/a', { ttl_ms: 5 });
    expect(after(5)).toBe(false);
  });

  test('is active again if its test holds again', () => {
    const { hear, send, sources } = panel({ when, latch: true });
    for (const value of ['wet', 'dry', 'wet']) hear(value, 'z/a');
    send('alert/a', 'ACK');
    expect(sources()).toEqual({ a: 'acknowledged' });
  });
});

describe('a buzzer', () => {
  test('is no part of every LED', () => {
    const { send, state } = panel({});
    for (const name of ['a', 'identify']) send(`alert/${name}`, 'ON');
    expect([state('red').alerts.length, state('horn').alerts]).toEqual([2, []]);
  });

  test('is left by an acknowledged alert, so that an alarm below it sounds', () => {
    const { send, state } = panel({ leds: ['red', 'horn'], priority: 90 });
    send('alert/a', 'ON');
    send('horn/alert/below', 'blink_slow');
    send('alert', 'ACK');
    expect([state('red').mode, state('horn').mode]).toEqual(['on', 'blink_slow']);
    send('alert', 'ACK');
    send('horn/alert/below', 'blink_slow');
    expect(state('horn')).toMatchObject({ state: 'OFF', alerts: [] });
  });

  test('is silent at night, even one that could be turned down', () => {
    const { send, duty } = following(
      { leds: [18], mode: 'on' },
      { leds: [{ pin: 18, driver: 'pwm', buzzer: true }], night: {} },
    );
    send('night', 'ON');
    send('alert/a', 'ON');
    expect(duty(18)).toBe(0);
  });
});

test('a message acknowledges as it happens, and never as a replay', () => {
  const { agent, send, log } = panel({});
  const button = acknowledgeOn({ topic: 'button' }, agent, log);
  const attentionAfter = (news) => {
    button.hear({ topic: 'button', payload: Buffer.from('single'), at: 0, ...news });
    return agent.attention;
  };
  send('alert/a', 'ON');
  const ignored = [
    { kind: 'changed' },
    { kind: 'repeated' },
    { kind: 'replayed' },
    { kind: 'live', retain: true, payload: Buffer.alloc(0) },
    { kind: 'live', payload: Buffer.from('unavailable') },
  ];
  expect([...ignored, { kind: 'live', retain: true }].map(attentionAfter)).toEqual([
    true,
    true,
    true,
    true,
    true,
    false,
  ]);
  send('alert/a', 'OFF');
  send('alert/a', 'ON');
  expect([agent.attention, attentionAfter({ kind: 'live' })]).toEqual([true, false]);
  button.subscribed('not authorized');
  expect(agent.faults).toEqual(['acknowledge is deaf: not authorized']);
});

test('only a message that passes acknowledges, and a test that cannot read says so once', () => {
  const { agent, send, log } = panel({});
  const button = acknowledgeOn({ topic: 'button', path: 'action', is: ['single'] }, agent, log);
  send('alert/a', 'ON');
  for (const text of ['{"click":1}', '{"click":1}', '{"action":"double"}'])
    button.hear({ kind: 'live', topic: 'button', payload: Buffer.from(text) });
  expect([agent.attention, log.lines]).toEqual([true, [expect.stringContaining('they have "click"')]]);
});

test('keep_on_exit leaves a steady alarm lit, but no indicator and no buzzer', () => {
  const { agent, send, duty } = panel({ leds: ['red', 'horn'], mode: 'on' });
  send('alert/a', 'ON');
  send('green/alert/well', { mode: 'on', indicator: true });
  agent.stop({ keepSteady: true });
  expect([17, 18, 22].map(duty)).toEqual([1, 0, 0]);
});
