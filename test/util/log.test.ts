import { afterEach, expect, test, vi } from 'vitest';
import { createLog } from '../../src/util/log.ts';

afterEach(() => vi.useRealTimers());

function record(level) {
  vi.useFakeTimers({ now: 0 });
  const lines = [];
  return { lines, log: createLog(level, (line) => lines.push(line)) };
}

test("a message is one line, and can't steer the terminal", () => {
  const { log, lines } = record('warn');
  log.info('below the level');
  log.warn('a\nb\x1b[2J\u202e');
  expect(lines).toEqual(['1970-01-01T00:00:00.000Z warn  a\\u000ab\\u001b[2J\\u202e']);
});

test('a flood is cut short and counted, and hides no error', () => {
  const { log, lines } = record('info');
  for (let count = 0; count < 1000; count++) log.warn('refused');
  log.error('broken');
  vi.advanceTimersByTime(1000);
  log.warn('refused');
  expect(lines.slice(50)).toEqual([
    expect.stringContaining('broken'),
    expect.stringContaining('950 earlier lines'),
  ]);
});
