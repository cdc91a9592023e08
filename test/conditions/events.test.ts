import { describe, expect, test } from 'vitest';
import { following } from './rig.ts';

describe('an event', () => {
  const bell = { ttl_ms: 1000, event: { topic: 't', path: 'action', is: 'single' } };
  const press = { action: 'single' };

  test('shows at each press, for its whole time', () => {
    const { hear, after, sources } = following(bell);
    expect([hear(press), after(1000), sources()]).toEqual([true, false, {}]);
    expect([hear(press), after(600), hear(press), after(999), after(1)]).toEqual([
      true,
      true,
      true,
      true,
      false,
    ]);
  });

  test.each([
    ['pulse_slow_once', '0:1 1000:0'],
    ['blink_slow', '0:1 900:0 1400:1'],
  ])('starts %s again', (mode, trace) => {
    const tools = following({ mode, event: { topic: 't' } });
    tools.hear('x');
    tools.wait(400);
    tools.hear('x');
    tools.wait(1100);
    expect(tools.trace(17)).toBe(trace);
  });

  test('is not ended by a message that fails, nor by a withdrawal', () => {
    const { hear, withdraw, withdrawn } = following(bell);
    expect([hear({ action: '' }), hear(press), hear({ action: '' }), withdraw(), withdrawn()]).toEqual([
      false,
      true,
      true,
      true,
      true,
    ]);
  });

  test('is not repeated by a message that tells nothing', () => {
    const { hear, send } = following(bell);
    hear(press);
    send('alert/a', 'OFF');
    expect(hear({ action: null })).toBe(false);
  });

  test.each(['ACK', 'OFF'])('is ended by %s, and shows at the next press', (word) => {
    const { hear, send, raised } = following({ event: { topic: 't' } });
    hear('x');
    send('alert', word);
    expect([raised(), hear('x')]).toEqual([false, true]);
  });

  test('with only a topic takes any message, but no withdrawal', () => {
    const { hear, hearOld, withdraw, after } = following({ ttl_ms: 1, event: { topic: 't' } });
    expect([withdraw(), hear(''), after(1), hearOld(''), after(1)]).toEqual([
      false,
      true,
      false,
      true,
      false,
    ]);
    expect(hear(Buffer.alloc(300_000, 0xff))).toBe(true);
  });

  test('counts a replay only if it changed during an outage, and as of then', () => {
    const { repeated, replayed, changed, after } = following(bell);
    after(5000);
    expect([repeated(press), replayed(press), changed(press, 't', 3000)]).toEqual([false, false, false]);
    expect([changed(press, 't', 4500), after(499), after(1)]).toEqual([true, true, false]);
  });

  test('in a list needs the other tests to pass as it comes', () => {
    const { hear } = following({ event: [{ topic: 't' }, { topic: 'away', is: true }] });
    expect([hear('x'), hear('on', 'away'), hear('x'), hear('off', 'away')]).toEqual([
      false,
      false,
      true,
      true,
    ]);
  });
});

describe('until', () => {
  const stuffy = { when: { topic: 't', path: 'co2', above: 1000 }, until: { below: 900 } };
  const print = { event: { topic: '+/failed' }, until: { topic: '+/started' } };

  test('keeps a value near the limit from flapping', () => {
    const { hear } = following(stuffy);
    expect([950, 1001, 950, null, 899, 950].map((co2) => hear({ co2 }))).toEqual([
      false,
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  test('keeps a source dismissed until it passes', () => {
    const { hear, send } = following(stuffy);
    hear({ co2: 1100 });
    send('alert/a', 'OFF');
    expect([950, 1100, 800, 1100].map((co2) => hear({ co2 }))).toEqual([false, false, false, true]);
  });

  test('does not keep a pending source', () => {
    const { hear, after } = following({ ...stuffy, when: { ...stuffy.when, for_ms: 1000 } });
    hear({ co2: 1100 });
    hear({ co2: 950 });
    expect(after(5000)).toBe(false);
  });

  test('loses to when in one message', () => {
    const { hear } = following({ when: { topic: 't', above: 5 }, until: { above: 0 } });
    expect([hear('9'), hear('9'), hear('1')]).toEqual([true, true, false]);
  });

  test('takes a lost reading only if it lists the word', () => {
    const when = { topic: 't', is: 'on' };
    const other = following({ when, until: { is_not: 'on' } });
    expect([other.hear('on'), other.hear('unavailable')]).toEqual([true, true]);
    const { hear } = following({ when, until: { is: 'unavailable' } });
    expect([hear('on'), hear('unavailable'), hear('unavailable')]).toEqual([true, false, false]);
  });

  test('with only a topic is not passed by a lost reading either', () => {
    const { hear } = following({ when: { topic: 't', is: 'on' }, until: { topic: 'reset' } });
    expect([hear('on'), hear('unavailable', 'reset'), hear('pressed', 'reset')]).toEqual([true, true, false]);
  });

  test('on a topic of its own ends every source, and only a later message starts one again', () => {
    const { hear, replayed, after, sources } = following({
      when: { topic: 'z/+', is: 'wet', for_ms: 10 },
      until: { topic: 'reset' },
    });
    hear('wet', 'z/a');
    hear('wet', 'z/b');
    expect([
      after(10),
      hear('x', 'reset'),
      replayed('wet', 'z/a'),
      hear('unknown', 'z/b'),
      after(100),
    ]).toEqual([true, false, false, false, false]);
    hear('wet', 'z/a');
    expect([after(10), sources()]).toEqual([true, { a: 'active' }]);
  });

  test('is not undone when an indicator reads the old message again', () => {
    const { hear, lost, repeated } = following({
      indicator: true,
      when: { topic: 't', is: 1 },
      until: { topic: 'reset' },
    });
    expect([hear('1'), hear('x', 'reset'), lost(), repeated('1')]).toEqual([true, false, false, false]);
  });

  test('holds off a source that is still silent', () => {
    const { hear, after } = following({ when: { topic: 't', silent_ms: 1000 }, until: { topic: 'reset' } });
    expect([hear('x', 'reset'), after(1000), hear('x', 'reset'), after(5000)]).toEqual([
      false,
      true,
      false,
      false,
    ]);
    expect([hear('x'), after(1000)]).toEqual([false, true]);
  });

  test("with wildcards ends one printer's failure, and not another's", () => {
    const { hear, sources } = following(print);
    for (const topic of ['a/failed', 'b/failed', 'a/started']) hear('{}', topic);
    expect(sources()).toEqual({ b: 'active' });
  });

  test.each([
    ['a/failed', 'a/started'],
    ['a/started', 'a/failed'],
  ])('is taken as earlier than an event that also changed in the outage: %s, %s', (first, second) => {
    const { changed, repeated, replayed, follower } = following(print);
    changed('1', first, 0);
    expect([changed('1', second, 0), repeated('1', 'a/started'), replayed('2', 'a/started')]).toEqual([
      true,
      true,
      true,
    ]);
    follower.setOnline(false);
    expect(changed('3', 'a/started', 0)).toBe(false);
  });

  test('reads a message that fits both filters once', () => {
    const { hear } = following({ when: { topic: 'p/+', is: 'on' }, until: { topic: 'p/#' } });
    expect([hear('on', 'p/a'), hear('off', 'p/a')]).toEqual([true, false]);
  });
});

describe('a list of tests', () => {
  test('passes when all do, for its time together', () => {
    const { hear, after } = following({
      when: [
        { topic: 'plugged', is: false },
        { topic: 'place', is: 'home', for_ms: 1000 },
      ],
    });
    expect([hear('false', 'plugged'), after(5000), hear('home', 'place')]).toEqual([false, false, false]);
    expect([after(999), after(1), hear('unknown', 'place'), hear('work', 'place')]).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  test('never sees half of one message', () => {
    const { hear, writes } = following({
      latch: true,
      when: [
        { topic: 't', path: 'a', is: 1 },
        { path: 'b', is: 1 },
      ],
    });
    expect([hear({ a: 1, b: 0 }), hear({ a: 0, b: 1 }), hear({ a: 1, b: 0 }), writes.length]).toEqual([
      false,
      false,
      false,
      1,
    ]);
    expect(hear({ b: 1 })).toBe(true);
  });

  test('matches wildcards by name, and a withdrawal fails its test', () => {
    const { hear, sources, withdraw } = following({
      when: [
        { topic: '+/window', is: 'open' },
        { topic: '+/heating', is: 'on' },
      ],
    });
    hear('on', 'bath/heating');
    for (const room of ['bath', 'hall']) hear('open', `${room}/window`);
    expect([sources(), withdraw('bath/heating')]).toEqual([{ bath: 'active' }, false]);
  });

  test('applies a test with no per to all the senders on a topic', () => {
    const { hear, sources } = following({
      when: [
        { topic: '+/events', per: 'id', path: 'low', is: 1 },
        { topic: '+/armed', is: 1 },
      ],
    });
    for (const topic of ['x/events', 'y/events']) hear({ id: 7, low: 1 }, topic);
    hear('1', 'x/armed');
    expect(sources()).toEqual({ 'x/7': 'active' });
  });

  test('of an indicator goes out if any of its values is lost', () => {
    const { hear, lost } = following({
      indicator: true,
      when: [
        { topic: 't', is: 1 },
        { topic: 'u', is: 1 },
      ],
      until: { is: 0 },
    });
    expect([hear('1'), hear('1', 'u'), lost('u'), hear('1', 'u'), hear('unknown', 'u'), hear('1')]).toEqual([
      false,
      true,
      false,
      true,
      false,
      false,
    ]);
  });
});
