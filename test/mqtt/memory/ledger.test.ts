import { expect, test } from 'vitest';
import { Ledger } from '../../../src/mqtt/memory/ledger.ts';

const message = (topic, text = 'on') => ({ topic, payload: Buffer.from(text) });
const everywhere = () => true;

/** A ledger for `a/#`, on a connection whose `info` has the time in `broker.aliveAt`. */
function setUp(room = 10) {
  const broker = { aliveAt: 100 };
  const ledger = new Ledger({ room, confirmedAt: () => broker.aliveAt });
  ledger.cover(['a/#'], true);
  const verdicts = (...replays) => replays.map((each) => ledger.verdictOn(each));
  return { broker, ledger, verdicts };
}

test('a replay is repeated, changed, or outside what the ledger knows', () => {
  const { ledger, verdicts } = setUp();
  ledger.note(message('a/1'));
  const replays = [message('a/1'), message('a/1', 'off'), message('a/2'), message('b/1')];
  expect(verdicts(...replays)).toEqual(['repeated', 'changed', 'changed', 'unknown']);
  ledger.cover(['a/#'], false);
  expect(verdicts(...replays)).toEqual(['repeated', 'unknown', 'unknown', 'unknown']);
  ledger.cover(['b/#'], true);
  expect([...ledger.topics]).toEqual([]);
});

test('where the broker is back at a time before a message, an older one is no change, until it has been noted', () => {
  const { ledger, verdicts } = setUp();
  for (const each of [message('a/1'), message('a/2'), message('a/2', ''), message('a/3'), message('a/3', '')])
    ledger.note(each);
  ledger.review(99);
  expect(verdicts(message('a/1', 'older'), message('a/2'))).toEqual(['repeated', 'repeated']);
  ledger.noteReplay(message('a/1', 'older'));
  expect(ledger.noteAbsences((topic) => topic === 'a/3')).toEqual([]);
  expect(verdicts(message('a/1', 'newer'), message('a/3'))).toEqual(['changed', 'changed']);
});

test('a broker that is back at an earlier info may lack even what came just after that one', () => {
  const { broker, ledger, verdicts } = setUp();
  broker.aliveAt = 40;
  ledger.note(message('a/saved'));
  broker.aliveAt = 100;
  ledger.note(message('a/1'));
  ledger.review(100);
  expect(verdicts(message('a/1', 'other'))).toEqual(['changed']);
  broker.aliveAt = 160;
  ledger.review(100);
  expect(verdicts(message('a/1', 'other'), message('a/saved', 'other'))).toEqual(['repeated', 'changed']);
});

test('a wall clock that was set back does not make the broker seem to be back at an earlier time', () => {
  const { broker, ledger } = setUp();
  ledger.note(message('a/1'));
  broker.aliveAt = 50;
  ledger.cover(['a/#'], true);
  ledger.review(50);
  expect(ledger.noteAbsences(everywhere)).toEqual([{ topic: 'a/1', kind: 'withdrawn' }]);
});

test('a message that was lost is not waited for again, and is held once it is back', () => {
  const { ledger } = setUp();
  ledger.note(message('a/1'));
  ledger.review(undefined);
  expect(ledger.expected).toEqual(['a/1']);
  expect(ledger.noteAbsences(everywhere)).toEqual([{ topic: 'a/1', kind: 'lost' }]);
  ledger.review(undefined);
  expect(ledger.expected).toEqual([]);
  ledger.noteReplay(message('a/1'));
  expect(ledger.noteAbsences(everywhere)).toEqual([{ topic: 'a/1', kind: 'withdrawn' }]);
  expect(ledger.noteAbsences(everywhere)).toEqual([]);
});

test('a message that a broker without its data has been given again can be withdrawn', () => {
  const { ledger } = setUp();
  ledger.note(message('a/1'));
  ledger.review(undefined);
  ledger.noteReplay(message('a/1'));
  expect(ledger.noteAbsences(everywhere)).toEqual([{ topic: 'a/1', kind: 'withdrawn' }]);
});

test('what it has no room for never passes for a change', () => {
  const { ledger, verdicts } = setUp(2);
  const long = message(`a/${'x'.repeat(600)}`);
  ledger.note(long);
  expect(verdicts(long)).toEqual(['unknown']);
  for (const topic of ['a/1', 'a/2', 'a/1', 'a/3']) ledger.note(message(topic));
  expect(verdicts(...['a/1', 'a/2', 'a/3'].map((topic) => message(topic)))).toEqual([
    'repeated',
    'unknown',
    'repeated',
  ]);
});

test('alerts that come and go under ever new names neither fill it nor crowd out what stays', () => {
  const { ledger, verdicts } = setUp(2);
  ledger.note(message('a/stays'));
  for (let job = 0; job < 500; job++) for (const text of ['on', '']) ledger.note(message(`a/${job}`, text));
  expect(verdicts(message('a/stays'))).toEqual(['repeated']);
  expect([...ledger.topics].length).toBeLessThan(100);
});
