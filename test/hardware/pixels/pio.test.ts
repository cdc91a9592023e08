// A plain file stands for the Pi 5's PIO device, whose writes also return at once.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { pioTransport } from '../../../src/hardware/pixels/pio.ts';
import { createStrip } from '../../../src/hardware/pixels/strip.ts';
import { scratch } from '../../support/scratch.ts';
import { strip } from '../remote.ts';

// Load can only lengthen the gaps that this measures.
it.each([
  ['ws2812', 16],
  ['sk6812', 21],
])('500 %s pixels on PIO get %i ms for each frame, even before the last at a stop', async (type, ms) => {
  const [path, spec] = [join(scratch(), 'leds0'), strip(type, { count: 500 })];
  fs.writeFileSync(path, '');
  const writes = [];
  const block = vi.spyOn(Atomics, 'wait');
  vi.spyOn(fs, 'writeSync').mockImplementation((_fd, frame) => {
    writes.push({ at: performance.now(), color: [...frame.subarray(0, 3)], blocks: block.mock.calls.length });
    if (writes.length === 2) queueMicrotask(stop);
  });
  onTestFinished(() => vi.restoreAllMocks());
  const { lightOn, flush } = createStrip(spec, pioTransport(spec, path));
  const output = lightOn([0]).open([1, 0, 0]);
  function stop() {
    output.write([0, 0, 0]);
    output.close();
  }
  flush();
  output.write([0, 0, 1]);
  flush();

  await expect.poll(() => writes.map(({ color }) => color.join())).toEqual(['255,0,0', '0,0,255', '0,0,0']);
  expect(Math.min(writes[1].at - writes[0].at, writes[2].at - writes[1].at)).toBeGreaterThan(ms - 0.1);
  // Only a stop may hold up the other LEDs.
  expect(writes[1].blocks).toBe(0);
});
