import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { definitionIn, startOf } from '../../../src/mqtt/commands/rules.ts';
import { Memory } from '../../../src/mqtt/memory/memory.ts';

const os = vi.hoisted(() => ({ uptimeS: 0 }));
vi.mock('node:os', async (original) => ({ ...(await original()), uptime: () => os.uptimeS }));

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test.each([
  ['a heartbeat counts from when the broker was last heard', { lifetimeMs: 5000, hasTtl: true }, 3000, 2000],
  ['a flash plays whole after a blip', { lifetimeMs: 600 }, 3000, 600],
  ['a flash is over after a long outage', { lifetimeMs: 600 }, 60_000, 0],
  ['a flash that its expiry vouches for plays whole', { lifetimeMs: 600, expiryS: 5 }, 60_000, 600],
  ['a heartbeat lasts as long as its expiry', { lifetimeMs: 9000, hasTtl: true, expiryS: 6 }, 60_000, 5000],
  ['an expiry beyond ttl_ms stretches nothing', { lifetimeMs: 2000, hasTtl: true, expiryS: 3597 }, 3000, 0],
])('%s', (_, event, awayMs, leftMs) => {
  const heardAt = performance.now();
  vi.advanceTimersByTime(awayMs);
  const start = startOf(event, { heardAt, lostAt: heardAt });
  expect(Math.max(0, start + event.lifetimeMs - performance.now())).toBe(leftMs);
});

test.each([
  [
    "after a crash, the broker's alive_at is newer than the disk",
    { uptimeS: 9000, aliveAgoMs: 40_000 },
    40_000,
  ],
  [
    'a wall clock that stood still between two boots is not believed',
    { uptimeS: 90, aliveAgoMs: 40_000 },
    90_000,
  ],
  ['nor is one that is behind alive_at', { uptimeS: 9000, aliveAgoMs: -5000 }, 3_600_000],
])('%s', (_, { uptimeS, aliveAgoMs }, awayMs) => {
  os.uptimeS = uptimeS;
  const stored = {
    retained: { filters: [], commands: [] },
    heard_followed: [],
    heard_at: performance.now(),
    heard_in_part: false,
  };
  let part;
  const memory = new Memory({
    attach(given) {
      part = given;
      return () => {};
    },
  });
  part.restore(stored, { shiftMs: -3_600_000 });
  memory.recall(Date.now() - aliveAgoMs);
  expect(performance.now() - memory.heardAt).toBe(awayMs);
});

test('only a profile with a name is defined ahead of the queue, and it is not played', () => {
  const commands = [
    { kind: 'define', name: 'sos', led: 17 },
    { kind: 'define', led: 17 },
    { kind: 'delete', name: 'sos' },
  ];
  expect(commands.map(definitionIn)).toEqual([{ kind: 'define', name: 'sos' }, undefined, undefined]);
});

test.each([
  ['once in a new boot, so that the next run can believe the wall clock', 90, 1],
  ['not again in the same boot', 9000, 0],
])('the time at which the broker was heard is written %s', (_, uptimeS, writes) => {
  os.uptimeS = uptimeS;
  const noteChange = vi.fn();
  const memory = new Memory({ attach: () => noteChange });
  memory.heardAt = performance.now() - 3_600_000;
  memory.recall(undefined);
  expect(noteChange).toHaveBeenCalledTimes(writes);
});
