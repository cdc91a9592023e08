/** What the follower tells others, and when it wakes. */
import { expect, test, vi } from 'vitest';
import { following } from './rig.ts';

const when = { topic: 't', is: 'open' };

test('time is news of just the alerts whose sources it has changed', () => {
  const { hear, after, follower } = following([
    { name: 'a', when: { ...when, for_ms: 100 } },
    { name: 'b', when: { ...when, for_ms: 500 } },
  ]);
  hear('open');
  const news = [];
  follower.on('news', (name) => news.push(name));
  after(100);
  expect(news).toEqual(['a']);
});

test('the log says when a condition raises and clears its alert, and not each message', () => {
  const { hear, log } = following({ when });
  for (const value of ['shut', 'open', 'open', 'shut']) hear(value);
  expect(log.lines).toEqual([expect.stringContaining('raising'), expect.stringContaining('clearing')]);
});

test('once it has stopped, time raises nothing', () => {
  const { hear, after, follower } = following({ when: { ...when, for_ms: 100 } });
  follower.stop();
  hear('open');
  expect(after(200)).toBe(false);
});

test('at rest it has no timer', () => {
  const { hear, after, follower } = following({ when });
  follower.followed[0].subscribed();
  hear('shut');
  after(10_000);
  expect(vi.getTimerCount()).toBe(0);
});

test('an outage puts an indicator in doubt, even if the broker is back before the timer has rung', () => {
  const { hear, follower, raised } = following({ when, indicator: true });
  hear('open');
  follower.resumeOutage(0, { isLong: true });
  follower.setOnline(true);
  expect(raised()).toBe(false);
});

test('it knows when an alert will next be raised, unless more is heard', () => {
  const raisesAt = (alert) => {
    const { hear, after, follower } = following(alert);
    hear('shut', 'z/a');
    after(100);
    hear('shut', 'z/b');
    return follower.alerts.get('a').judge.raisesAt;
  };
  const silent = { topic: 'z/+', silent_ms: 1000, for_ms: 500 };
  expect(raisesAt({ when: silent })).toBe(1500);
  expect(raisesAt({ when: { topic: 'z/+', is: 'shut', for_ms: 500 } })).toBe(500);
  expect(raisesAt({ when: { ...silent, is: 'open' }, indicator: true })).toBe(Infinity);
});
