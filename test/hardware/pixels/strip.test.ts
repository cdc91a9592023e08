// A Blinkt! on recorded pins. test/kernel has the real GPIO and SPI drivers.
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { Unavailable } from '../../../src/hardware/hardware.ts';
import { blinktTransport } from '../../../src/hardware/pixels/blinkt.ts';
import { createStrip } from '../../../src/hardware/pixels/strip.ts';
import { strip } from '../remote.ts';
import { decodeClocked } from './decode.ts';

const createBlinkt = (spec, gpio) => createStrip(spec, blinktTransport(spec, gpio));

function blinkt(changes) {
  const wire = { bits: '', broken: false };
  function write([data, clock]) {
    if (wire.broken) throw new Unavailable('the wire is cut');
    if (clock) wire.bits += data;
  }
  const gpio = { open: () => ({ write, close() {} }) };
  /** The red of each pixel, frame by frame. */
  const reds = () => decodeClocked(wire.bits, 8).map((frame) => frame.filter((_, index) => index % 3 === 2));
  return { wire, reds, ...createBlinkt(strip('blinkt', changes), () => gpio) };
}

async function turns(count = 50) {
  for (let turn = 0; turn < count; turn++) await setImmediate();
}

describe('a strip', () => {
  it('is written once for all its LEDs, and not again until a pixel changes', async () => {
    const { lightOn, flush, reds } = blinkt();
    const output = lightOn([0, 1]).open([1, 0, 0]);
    lightOn([7]).open([0.5, 0, 0]);
    flush();
    await turns();
    output.write([1, 0, 0]);
    flush();
    await turns();
    expect(reds()).toEqual([[255, 255, 0, 0, 0, 0, 0, 128]]);
  });

  it('lets other work by during a frame, and then skips to the newest', async () => {
    const { lightOn, flush, reds, wire } = blinkt();
    const output = lightOn([0]).open([1, 0, 0]);
    flush();
    await turns(1);
    expect(wire.bits.length).toBe(32);
    for (const red of [0.2, 0.4]) {
      output.write([red, 0, 0]);
      flush();
    }
    await turns();
    expect(reds().map(([red]) => red)).toEqual([255, 102]);
  });

  it('has sent its last frame by the time that it is closed, even in the middle of another', async () => {
    const { lightOn, flush, reds, wire } = blinkt();
    const output = lightOn([0]).open([1, 0, 0]);
    flush();
    await turns(3);
    output.write([0, 0, 0]);
    output.close();
    const { bits } = wire;
    expect(reds().map(([red]) => red)).toEqual([255, 0]);
    await turns();
    expect(wire.bits).toBe(bits);
  });

  it('keeps below its greatest duty, and keeps the faintest light lit', () => {
    const { lightOn, reds } = blinkt({ maxDuty: 0.2 });
    const outputs = [lightOn([0]).open([1, 0, 0]), lightOn([1]).open([0.001, 0, 0])];
    for (const output of outputs) output.close();
    expect(reds()).toEqual([[51, 2 / 31, 0, 0, 0, 0, 0, 0]]);
  });

  it('tells each of its LEDs of a failure, and fails their writes until a frame has got through', async () => {
    const { lightOn, flush, reds, wire } = blinkt();
    const onFault = vi.fn();
    const [output] = [0, 1].map((pixel) => lightOn([pixel]).open([1, 0, 0], onFault));
    wire.broken = true;
    flush();
    await turns();
    expect(onFault.mock.calls).toEqual([['the wire is cut'], ['the wire is cut']]);
    wire.broken = false;
    expect(() => output.write([0, 0, 0])).toThrow('the wire is cut');
    flush();
    await turns();
    output.write([0, 0, 0]);
    expect(reds()).toEqual([[0, 255, 0, 0, 0, 0, 0, 0]]);
  });

  it('looks for an absent device once, however many LEDs ask together', async () => {
    const gpio = vi.fn(() => {
      throw new Unavailable('absent');
    });
    const { lightOn } = createBlinkt(strip('blinkt'), gpio);
    for (const round of [1, 2]) {
      for (const pixel of [0, 1, 2]) expect(() => lightOn([pixel]).open([0, 0, 0])).toThrow('absent');
      expect(gpio).toHaveBeenCalledTimes(round);
      await turns(1);
    }
  });
});
