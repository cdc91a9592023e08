/** Cases in which two rules meet. The model test reaches them only once in some hundred runs. */
import { describe, expect, test, vi } from 'vitest';
import { alerts as alertsSetting } from '../../src/config/alerts.ts';
import { read } from '../../src/parse/values.ts';
import { fakeMachine, led, MINUTE, SECOND } from '../store/machine.ts';
import { following } from './rig.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

describe('silence beside until', () => {
  const stuffy = { when: { topic: 't', above: 1000, silent_ms: '1min' }, until: { below: 900 } };

  test('a sensor whose last message ended the cause raises the alarm when it falls silent', () => {
    const { hear, after } = following(stuffy);
    expect([hear(1100), hear(800), after(MINUTE - 1), after(1)]).toEqual([true, false, false, true]);
  });

  test('a silence that until has ended stays ended', () => {
    const { hear, after } = following({ ...stuffy, until: { topic: 'reset' } });
    expect([after(MINUTE), hear('now', 'reset'), after(10 * MINUTE)]).toEqual([true, false, false]);
  });

  test('until does not keep a source from starting that was normal when it came', () => {
    const { replayed, after } = following({
      when: [
        { topic: 't', path: 'co2', above: 1000, silent_ms: '1min' },
        { path: 'room', is: 'used' },
      ],
      until: { below: 900 },
    });
    expect([after(MINUTE), replayed({ co2: 800, room: 'used' })]).toEqual([false, true]);
  });
});

describe('the source with no name', () => {
  const late = { when: { topic: 'backup/+', silent_ms: '1min' } };

  test('is over when a source that was withdrawn while latched is heard again', () => {
    const { hear, after, withdraw, send, sources } = following({ ...late, latch: true });
    hear('done', 'backup/nas');
    after(MINUTE);
    withdraw('backup/nas');
    expect(sources()).toEqual({ '': 'active', nas: 'latched' });
    hear('done', 'backup/nas');
    send('alert/a', 'ACK');
    expect(sources()).toEqual({});
  });

  test('goes on with the silence of the last source, also if that was only replayed', () => {
    const { replayed, after, withdraw } = following(late);
    after(MINUTE);
    expect([replayed('done', 'backup/nas'), after(MINUTE / 2), withdraw('backup/nas')]).not.toContain(true);
    expect(after(MINUTE / 2)).toBe(true);
  });
});

test.each([
  ['alert/a', 'ACK'],
  ['alert/a', 'OFF'],
  ['alert', 'OFF'],
])('%s %s ends a latched source that has no LED', (topic, word) => {
  const { hear, send, sources } = following({
    leds: '{source}',
    latch: true,
    when: { topic: 'z/+', is: 'wet' },
  });
  hear('wet', 'z/attic');
  hear('dry', 'z/attic');
  expect(sources()).toEqual({ attic: 'latched' });
  send(topic, word);
  expect(sources()).toEqual({});
});

test('a source that became active while the agent was stopped shows anew, above its equals', async () => {
  const door = { name: 'door', when: { topic: 'door/+', is: 'open', for_ms: '1min' } };
  const options = {
    leds: [led('hall', 17)],
    alerts: read(alertsSetting, [door, { name: 'post' }], 'alerts'),
  };
  const machine = fakeMachine();
  const run = machine.launch(options);
  run.hear('open', 'door/front');
  await machine.pass(MINUTE + SECOND);
  run.send('alert/post', 'ON');
  run.hear('open', 'door/back');
  expect(run.state('hall').alerts).toEqual(['post', 'door']);
  await run.stop();
  machine.kill(2 * MINUTE);
  expect(machine.launch(options).state('hall').alerts).toEqual(['door', 'post']);
});

test('an empty message that was retained during an outage is a withdrawal, even to a test that awaits empty text', () => {
  const { hear, changed } = following({ when: { topic: 't', is: ['', 'x'] } });
  expect([hear('x'), changed('', 't', 0)]).toEqual([true, false]);
});

test('over MQTT 3.1.1 an empty message passes an until that has only a topic, and withdraws where no test awaits it', () => {
  const ended = following({ when: { topic: 't', is: 1 }, until: { topic: 'reset' } });
  expect([ended.hearOld('1'), ended.hearOld('', 'reset')]).toEqual([true, false]);
  const withdrawn = following({ when: { topic: 't', is_not: 'fine' } });
  expect([withdrawn.hearOld('bad'), withdrawn.hearOld('')]).toEqual([true, false]);
});

test.each([
  [{}, 'null', false],
  [{ is: 'x' }, 'null', true],
  [{ path: 'v' }, { v: null }, true],
])('null is a sign of life only to a test that reads no value: %j', (more, payload, isSilent) => {
  const { hear, after } = following({ when: { topic: 't', silent_ms: 1000, ...more } });
  hear({ v: 1 });
  after(900);
  hear(payload);
  expect(after(100)).toBe(isSilent);
});

test('a further test keeps 1,000 readings, and among them those of the sources that show', () => {
  const { hear, follower } = following({
    when: [
      { topic: 'a/+', is: 1 },
      { topic: 'b/+', is: 1 },
    ],
  });
  for (const topic of ['a/shows', 'b/shows']) hear('1', topic);
  for (let n = 0; n < 1100; n++) hear('1', `b/${n}`);
  const [{ readings }] = follower.alerts.get('a').further;
  expect([readings.size, readings.has('shows'), readings.has('0')]).toEqual([1000, true, false]);
});

test('the time of a source counts from when it became active, not from when it was acknowledged', () => {
  const { hear, after, send, sources } = following({ when: { topic: 't', is: 1 }, ttl_ms: 1000 });
  hear('1');
  after(600);
  send('alert/a', 'ACK');
  after(400);
  expect(sources()).toEqual({ '': 'ended' });
});

test('an index into a list fails the test only past its end, and a missing field of an item changes nothing', () => {
  const { hear } = following({ when: { topic: 't', path: 'list.0.v', is: 1 } });
  expect(
    [{ list: [{ v: 1 }] }, { list: [{}] }, { list: null }, { list: [] }].map((each) => hear(each)),
  ).toEqual([true, true, true, false]);
});

test('per past the end of a list names no sender', () => {
  const { hear } = following({ when: { topic: 't', per: 'ids.0', path: 'v', is: 1 } });
  expect([hear({ ids: [], v: 1 }), hear({ ids: [7], v: 1 })]).toEqual([false, true]);
});

test('a lost reading does not pass a test of words', () => {
  for (const asks of [{ is: 'x' }, { contains: 'x' }])
    expect(following({ when: { topic: 't', ...asks } }).hear('unavailable')).toBe(false);
});

test('the first sentence for a problem stands', () => {
  const { hear, told } = following({ when: { topic: 't', above: 1 } });
  for (const value of ['first', 'second']) hear(value);
  expect(told().when.problem).toContain('"first"');
});

test('an object that a test lists on purpose gets no hint', () => {
  const { hear, told } = following({ when: { topic: 't', is: ['other', '{"v":1}'] } });
  expect([hear({ v: 1 }), told().when.problem]).toEqual([true, null]);
});

test('the report says whether a cause holds, and since when by the wall clock', () => {
  const { hear, after, told } = following({ when: { topic: 't', is: 1 } }, { now: Date.UTC(2030, 0, 1) });
  expect([told().when.holds, told().per_source]).toEqual([false, undefined]);
  after(5000);
  hear('1');
  after(60_000);
  expect(told().when).toMatchObject({ holds: true, heard_at: '2030-01-01T00:00:05.000Z' });
});
