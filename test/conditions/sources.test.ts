import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { NEXT } from '../../src/conditions/source.ts';
import { hasLostValue } from '../../src/protocol/standing.ts';
import { following } from './rig.ts';

const leaks = { when: { topic: 'z/+', is: 'wet' } };

test("the manual's table of states is that of the code", () => {
  const manual = readFileSync('docs/conditions.md', 'utf8');
  const [head, , ...rows] = manual
    .slice(manual.indexOf('| From'))
    .split('\n\n')[0]
    .trim()
    .split('\n')
    .map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.replaceAll('`', '').trim()),
    );
  const inputs = ['passes', 'fails', 'over', 'event', 'due', 'ACK', 'OFF'];
  expect(head).toHaveLength(1 + inputs.length);
  const table = rows.map(([state, ...cells]) => [
    state,
    Object.fromEntries(inputs.map((input, index) => [input, cells[index]]).filter(([, next]) => next)),
  ]);
  expect(Object.fromEntries(table)).toEqual(NEXT);
});

test('for_ms must pass with no break', () => {
  const { hear, after, sources } = following({ when: { topic: 't', is: 'open', for_ms: '1min' } });
  hear('open');
  expect([after(59_000), sources()]).toEqual([false, { '': 'pending' }]);
  hear('closed');
  hear('open');
  after(30_000);
  hear('open');
  expect([after(29_999), after(1), hear('closed')]).toEqual([false, true, false]);
});

describe('each topic under a wildcard is a source', () => {
  test('and the alert shows while any does', () => {
    const { hear } = following(leaks);
    expect([hear('wet', 'z/a'), hear('wet', 'z/b'), hear('dry', 'z/a'), hear('dry', 'z/b')]).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test('so a second leak shows after the first was dismissed', () => {
    const { hear, send, sources, told } = following(leaks);
    hear('wet', 'z/cellar');
    send('alert/a', 'OFF');
    expect([hear('wet', 'z/cellar'), told().when]).toMatchObject([false, { holds: true, dismissed: true }]);
    expect([hear('wet', 'z/kitchen'), sources()]).toEqual([true, { cellar: 'dismissed', kitchen: 'active' }]);
    expect([hear('dry', 'z/kitchen'), hear('dry', 'z/cellar'), hear('wet', 'z/cellar')]).toEqual([
      false,
      false,
      true,
    ]);
  });

  test('which shows anew, above the alerts of its priority and on an LED that was cleared', () => {
    const { hear, send, state } = following(leaks, { leds: [{ pin: 17 }, { pin: 18 }] });
    hear('wet', 'z/a');
    send('17/alert/mail', 'on');
    send('18/alert/a', '');
    hear('wet', 'z/a');
    expect([state(17).alert, state(18).alert]).toEqual(['mail', null]);
    hear('wet', 'z/b');
    expect([state(17).alert, state(18).alert]).toEqual(['a', 'a']);
  });

  test('whose ttl_ms counts from when it became active', () => {
    const { hear, after, sources, told } = following({ ...leaks, ttl_ms: 1000 });
    hear('wet', 'z/a');
    after(600);
    hear('wet', 'z/b');
    expect([after(999), after(1), hear('wet', 'z/a')]).toEqual([true, false, false]);
    expect([sources(), told().when.dismissed]).toEqual([{ a: 'ended', b: 'ended' }, false]);
  });

  test('and is forgotten when its retained message is withdrawn, now or during an outage', () => {
    const { hear, withdraw, withdrawn, lost } = following(leaks);
    expect([hear('wet', 'z/a'), lost('z/a'), withdraw('z/a')]).toEqual([true, true, false]);
    expect([hear('wet', 'z/a'), withdrawn('z/b'), withdrawn('z/a')]).toEqual([true, true, false]);
  });

  test('and the report names the one that is active', () => {
    const { hear, told, after } = following({ when: { topic: 'z/#', path: 'battery', below: 15 } });
    hear({ battery: 9 }, 'z/hall/door');
    after(5000);
    hear({ battery: 99 }, 'z/lamp');
    const since = '1970-01-01T00:00:00.000Z';
    expect(told().when).toMatchObject({
      value: '9',
      heard_at: since,
      sources: [{ name: 'hall/door', state: 'active', value: '9', since }],
    });
  });

  test('or one that has ended, rather than one that is normal', () => {
    const { hear, told, after } = following({ ...leaks, ttl_ms: 1 });
    hear('wet', 'z/a');
    after(1);
    hear('dry', 'z/b');
    expect(told().when.value).toBe('wet');
  });

  test('of which the report lists 20, those that show first', () => {
    const { hear, send, told } = following(leaks);
    for (let n = 0; n < 30; n++) hear('wet', `z/${n}`);
    send('alert/a', 'OFF');
    hear('wet', 'z/new');
    const { sources, more_sources } = told().when;
    expect([sources.length, sources[0].name, more_sources]).toEqual([20, 'new', 11]);
  });
});

describe('an alert keeps 1,000 sources', () => {
  test('and drops the longest unheard that does not show', () => {
    const { hear, follower } = following(leaks);
    hear('wet', 'z/shows');
    for (let n = 0; n < 999; n++) hear('dry', `z/${n}`);
    hear('dry', 'z/0');
    hear('wet', 'z/new');
    const { roster } = follower.alerts.get('a').judge;
    expect([roster.size, ...['shows', '0', '1', 'new'].map((name) => Boolean(roster.find(name)))]).toEqual([
      1000,
      true,
      true,
      false,
      true,
    ]);
  });

  test('of which an acknowledged one gives way to a new fault, but to nothing less', () => {
    const { hear, send, told, follower } = following(leaks);
    for (let n = 0; n < 1000; n++) hear('wet', `z/${n}`);
    send('alert/a', 'ACK');
    const { roster } = follower.alerts.get('a').judge;
    hear('dry', 'z/fine');
    expect([roster.find('0')?.state, told().acknowledged]).toEqual(['acknowledged', true]);
    hear('wet', 'z/new');
    expect([roster.find('0'), roster.size, told().acknowledged]).toEqual([undefined, 1000, false]);
  });

  test('and says once if they all show', () => {
    const { hear, log, told } = following(leaks);
    for (let n = 0; n < 1100; n++) hear('wet', `z/${n}`);
    expect(told().when.more_sources).toBe(980);
    expect(log.lines.filter((line) => line.includes('narrow its topic'))).toHaveLength(1);
  });
});

test('per tells the senders on one topic apart', () => {
  const { hear, sources, withdraw } = following({
    when: { topic: 'rtl/+', per: 'channel', path: 'ok', is: 0 },
  });
  hear({ channel: 1, ok: 0 }, 'rtl/x');
  hear({ channel: 2, ok: 1 }, 'rtl/x');
  hear({ ok: 1 }, 'rtl/x');
  hear({ channel: 1, ok: 0 }, 'rtl/y');
  expect(sources()).toEqual({ 'x/1': 'active', 'y/1': 'active' });
  withdraw('rtl/x');
  expect(sources()).toEqual({ 'y/1': 'active' });
});

test('senders whose long names begin alike stay apart', () => {
  const { hear } = following({ when: { topic: 't', per: 'key', path: 'status', is: 'firing' } });
  const key = (end) => `${'k'.repeat(500)}${end}`;
  hear({ key: key(1), status: 'firing' });
  expect([hear({ key: key(2), status: 'resolved' }), hear({ key: key(1), status: 'resolved' })]).toEqual([
    true,
    false,
  ]);
});

describe('silence', () => {
  test('counts from the start and from each message, even an empty one, but not from a replay', () => {
    const { hearOld, replayed, repeated, after } = following({ when: { topic: 't', silent_ms: 1000 } });
    expect([after(999), after(1), replayed('old'), hearOld('')]).toEqual([false, true, true, false]);
    expect([after(999), repeated('old'), after(1)]).toEqual([false, false, true]);
  });

  test('is broken by a message that changed during an outage, as of when the broker was last heard', () => {
    const { hear, changed, after, told } = following({ when: { topic: 't', silent_ms: 1000 } });
    hear('monday');
    expect([after(1200), changed('tuesday', 't', 900), told().when.value]).toEqual([true, false, 'tuesday']);
    expect([after(699), after(1)]).toEqual([false, true]);
  });

  test('is not broken by null', () => {
    const { hear, after } = following({ when: { topic: 't', path: 't', above: 8, silent_ms: 2000 } });
    hear({ t: 4 });
    expect([after(1500), hear({ t: null }), hear('{"t":nan}'), after(500)]).toEqual([
      false,
      false,
      false,
      true,
    ]);
  });

  test('of any topic that a wildcard has met is enough, and so is that of none', () => {
    const { hear, after, withdraw, sources } = following({ when: { topic: '+', silent_ms: 1000 } });
    expect([after(1000), sources(), hear('x', 'a')]).toEqual([true, { '': 'active' }, false]);
    after(600);
    hear('x', 'b');
    expect([after(400), withdraw('a'), withdraw('b'), after(599), after(1)]).toEqual([
      true,
      false,
      false,
      false,
      true,
    ]);
  });

  test('of a fixed topic goes on through a withdrawal, and stays dismissed', () => {
    const { hear, after, withdraw, send } = following({ when: { topic: 't', silent_ms: 1000 } });
    hear('x');
    expect([after(500), withdraw(), after(500)]).toEqual([false, false, true]);
    send('alert/a', 'OFF');
    expect(withdraw()).toBe(false);
  });

  test('raises an alarm that also tests the value, and puts out such an indicator', () => {
    const when = { topic: 't', above: 30, silent_ms: 1000 };
    const alarm = following({ when });
    expect([alarm.hear('31'), alarm.hear('20'), alarm.after(1000), alarm.hear('20')]).toEqual([
      true,
      false,
      true,
      false,
    ]);
    const { hear, after } = following({ when, until: { below: 10 }, indicator: true });
    expect([after(2000), hear('31'), after(999), after(1), hear('31')]).toEqual([
      false,
      true,
      true,
      false,
      true,
    ]);
  });
});

describe('a replay', () => {
  const door = { when: { topic: 't', is: 'open' } };

  test('that has counted does not undo a later message, but is read by a test that holds no value', () => {
    const { hear, repeated } = following(door);
    expect([repeated('open'), hear('closed'), repeated('open')]).toEqual([true, false, false]);
  });

  test('of which nothing is known wins', () => {
    const { hear, replayed } = following(door);
    expect([hear('open'), replayed('closed')]).toEqual([true, false]);
  });
});

describe('in doubt', () => {
  const when = { topic: 't', is: 'online' };

  test('an indicator loses its value with the broker, and reads the replay again', () => {
    const { hear, lost, repeated, follower, after } = following({ when, indicator: true });
    expect([hear('online'), lost(), repeated('online')]).toEqual([true, false, true]);
    follower.setOnline(false);
    after(5000);
    follower.setOnline(false);
    expect([after(4999), after(1), repeated('online')]).toEqual([true, false, true]);
  });

  test('an indicator that has lost every value says so, until one comes', () => {
    const { hear, lost, repeated, told } = following({ when: { ...when, topic: '+' }, indicator: true });
    for (const topic of ['t', 'u']) hear('online', topic);
    lost('t');
    expect(told().when.problem).toBeNull();
    lost('u');
    expect(told().when.problem).toBe('the last value may be out of date, and nothing has come on + since');
    expect(hasLostValue(told().when)).toBe(true);
    repeated('online');
    expect(told().when.problem).toBeNull();
  });

  test('an indicator says which further test has lost its value', () => {
    const { hear, lost, told } = following({ when: [when, { topic: 'u', is: 1 }], indicator: true });
    expect([hear('online'), hear('1', 'u'), lost('u')]).toEqual([false, true, false]);
    expect(told().when).toMatchObject({ value: 'online', problem: expect.stringContaining('on u since') });
  });

  test.each([
    ['an indicator goes out', true],
    ['an alarm stays', false],
  ])('%s when the broker refuses its subscription', (_, indicator) => {
    const { hear, follower, raised } = following({ when: { ...when, topic: 'f/+' }, indicator });
    hear('online', 'f/a');
    follower.followed[0].subscribed();
    expect(raised()).toBe(true);
    follower.followed[0].subscribed('refused');
    expect(raised()).toBe(!indicator);
  });

  test('an indicator outlives a short outage', () => {
    const { hear, follower, after } = following({ when, indicator: true });
    hear('online');
    follower.setOnline(false);
    after(9000);
    follower.setOnline(true);
    expect(after(60_000)).toBe(true);
  });

  test('an alarm stays', () => {
    const { hear, lost, follower, after } = following({ when });
    hear('online');
    follower.setOnline(false);
    expect([lost(), after(60_000)]).toEqual([true, true]);
  });

  test('OFF and ACK for all leave an indicator alone, but not those for its name', () => {
    const { hear, send, state } = following({ when, indicator: true });
    hear('online');
    send('17/alert/own', { mode: 'on', priority: 1, indicator: true });
    for (const word of ['ACK', 'OFF']) send('alert', word);
    expect(state(17)).toMatchObject({ mode: 'blink_fast', alerts: ['a', 'own'] });
    send('alert/a', 'OFF');
    expect(state(17).alerts).toEqual(['own']);
  });
});

describe('raising by hand', () => {
  const door = { when: { topic: 't', is: 'open' } };

  test.each(['alert/a', '17/alert/a'])(
    'on %s changes the look while it lasts, and the real alarm stays',
    (topic) => {
      const { hear, send, wait, state, writes } = following({ ...door, mode: 'on' });
      hear('open');
      send(topic, { mode: 'blink_slow', ttl_ms: 300 });
      expect(state(17)).toMatchObject({ mode: 'blink_slow', alerts: ['a'] });
      const before = writes.length;
      wait(5000);
      expect(state(17)).toMatchObject({ mode: 'on', alerts: ['a'] });
      expect(writes).toHaveLength(before);
    },
  );

  test.each(['alert/a', '17/alert/a'])('on %s ends with the last source that held', (topic) => {
    const { hear, send } = following(leaks);
    send(topic, 'ON');
    expect([hear('dry', 'z/a'), hear('wet', 'z/a'), hear('wet', 'z/b')]).toEqual([true, true, true]);
    expect([hear('dry', 'z/a'), hear('dry', 'z/b')]).toEqual([true, false]);
  });

  test('shows a dismissed alert again, and outlasts a source that has ended', () => {
    const { hear, send, after, raised } = following({ ...door, ttl_ms: 1000 });
    hear('open');
    send('alert/a', 'OFF');
    send('alert/a', { ttl_ms: 5000 });
    expect([raised(), after(4999), after(1)]).toEqual([true, true, false]);
  });
});

test('clearing it on each of its LEDs dismisses it', () => {
  const { hear, send, sources } = following(leaks, { leds: [{ pin: 17 }, { pin: 18 }] });
  hear('wet', 'z/a');
  send('17/alert/a', '');
  expect(sources()).toEqual({ a: 'active' });
  send('18/alert/a', '');
  expect(sources()).toEqual({ a: 'dismissed' });
});

test('an alert for every LED shows on a pin that is claimed later', () => {
  const { hear, send, state } = following(leaks, { leds: [] });
  hear('wet', 'z/a');
  send('17/mode', 'on');
  expect(state(17)).toMatchObject({ base: 'on', alert: 'a' });
});

test('an alert whose pin cannot be claimed is a fault of the agent', () => {
  const { hear, send, agent } = following({ ...leaks, leds: [17] }, { leds: [], limits: { leds: 1 } });
  send('18/mode', 'on');
  hear('wet', 'z/a');
  expect(agent.faults).toEqual([expect.stringContaining('cannot show the alert "a"')]);
  hear('dry', 'z/a');
  expect(agent.faults).toEqual([]);
});
