import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Closed } from '../../../src/mqtt/wire/explain.ts';
import { OptionalRequests } from '../../../src/mqtt/wire/optional-requests.ts';
import { recordingLog } from '../../support/recording-log.ts';

const HOUR_MS = 3_600_000;
const [door, gate] = ['door', 'gate'].map((topic) => ({
  key: topic,
  action: 'the subscription to',
  topic,
  feature: `the ${topic}`,
}));

let log;
let optional;
beforeEach(() => {
  vi.useFakeTimers();
  log = recordingLog();
  optional = new OptionalRequests(log);
});
afterEach(() => void vi.useRealTimers());

function endAt(request, cause = new Closed()) {
  optional.during([request], new Promise(() => {}));
  return optional.closed(cause);
}

test('a request at which the connection drops is paused for ever longer, but always tried again', () => {
  endAt(door);
  expect(optional.whyPaused(door)).toBeUndefined();
  const pausesS = Array.from({ length: 6 }, () => {
    endAt(door);
    const pauseMs = optional.retryAt - performance.now();
    expect(optional.whyPaused(door)).toBeDefined();
    vi.advanceTimersByTime(pauseMs);
    optional.closed(undefined);
    expect(optional.whyPaused(door)).toBeUndefined();
    return pauseMs / 1000;
  });
  expect(pausesS).toEqual([5, 30, 180, 1080, 3600, 3600]);
  expect(log.lines).toEqual([
    expect.stringMatching(/dropped twice at the subscription to door, .* will try again/),
    expect.stringMatching(/the broker closes the connection at .* check its ACL/),
  ]);
});

test('a timeout casts no suspicion, and an answer lifts it', () => {
  expect(endAt(door, new Error('Keepalive timeout'))).toBe(false);
  expect(optional.isSuspect(door)).toBe(false);
  expect(endAt(door)).toBe(true);
  optional.granted(door);
  endAt(door);
  expect(optional.whyPaused(door)).toBeUndefined();
});

test.each([
  ['with a reason code', () => [1, 2].map(() => endAt(door, new Closed({ reasonCode: 135 })))],
  ['after its refusal', () => [optional.refused(door, 'no'), endAt(gate)]],
])('a broker that hangs up %s is asked again only by a connection an hour later', (_, refuse) => {
  refuse();
  expect(optional.isSuspect(gate)).toBe(false);
  expect(optional.retryAt).toBe(Infinity);
  vi.advanceTimersByTime(HOUR_MS - 1);
  optional.closed(undefined);
  expect(optional.whyPaused(door)).toBeDefined();
  vi.advanceTimersByTime(1);
  optional.closed(undefined);
  expect(optional.whyPaused(door)).toBeUndefined();
});

test('a hang-up is not blamed on a refusal of long ago, nor on a request that was refused with others', () => {
  optional.refused(door, 'no');
  vi.advanceTimersByTime(60_000);
  optional.refusedWithOthers(gate);
  expect(endAt(gate)).toBe(true);
  expect([door, gate].map((each) => optional.whyPaused(each))).toEqual([undefined, undefined]);
});
