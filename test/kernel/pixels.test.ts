import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeClocked, decodePulses, toBits } from '../hardware/pixels/decode.ts';
import { pixels, remoteHardware, strip, withArmv6 } from '../hardware/remote.ts';
import { blinktHeader, spiBus } from './buses.ts';
import { withoutPrivileges } from './devices.ts';

const start = (spec, machine) => remoteHardware({ strips: [spec], wirings: [pixels(0)] }, machine);

/** What the strip read from each transfer, at the speed at which the controller was told to send it. */
const framesOn = (bus, type, count) => () =>
  bus
    .transfers()
    .flatMap(({ bytes, hz }) =>
      type === 'apa102' ? decodeClocked(toBits(bytes), count) : decodePulses(bytes, hz, type),
    );

describe('a strip on spidev', () => {
  it.each([
    ['ws2812', [0, 0, 0, 128, 255, 51]],
    ['sk6812', [0, 0, 0, 0, 77, 204, 0, 51]],
    ['apa102', [0, 0, 0, 51, 128, 255]],
  ])('of %s pixels reads its colours from one transfer in mode 0', async (type, bytes) => {
    const [bus, hardware] = [spiBus(), await start(strip(type, { count: 2 }))];
    await hardware.open(pixels(1), [1, 0.5, 0.2]);
    await expect.poll(framesOn(bus, type, 2)).toEqual([bytes]);
    expect(bus.transfers()).toMatchObject([{ mode: 0 }]);
  });

  it('gets its clock on ARMv6 too, with no koffi', async () => {
    const [bus, hardware] = [spiBus(), await start(strip('ws2812', { count: 1 }), withArmv6())];
    await hardware.open(pixels(0), [1, 0, 0]);
    await expect.poll(framesOn(bus, 'ws2812')).toEqual([[0, 255, 0]]);
    expect(readFileSync(`/proc/${hardware.pid}/maps`, 'utf8')).not.toContain('koffi');
  });

  it("has pulses for the newest WS2812B on 321 pixels, which fill spidev's buffer", async () => {
    const [bus, hardware] = [spiBus(), await start(strip('ws2812', { count: 321 }))];
    await hardware.open(pixels(320), [0, 0, 1]);
    await expect.poll(() => framesOn(bus, 'ws2812b-v5')()[0]?.[3 * 321 - 1]).toBe(255);
  });

  it("fills spidev's buffer with 435 pixels in compact pulses, and says how to get room for more", async () => {
    const [bus, hardware] = [spiBus(), await start(strip('ws2812', { count: 435 }))];
    await hardware.open(pixels(434), [0, 0, 1]);
    await expect.poll(() => framesOn(bus, 'ws2812b')()[0]?.[3 * 435 - 1]).toBe(255);
    const longer = await start(strip('ws2812', { count: 436 }));
    expect((await longer.inspect(pixels(0))).fault).toContain('spidev.bufsiz=8192');
  });

  it('has its last frame out when it is closed, behind one that was under way', async () => {
    const [bus, hardware] = [spiBus(), await start(strip('ws2812', { count: 1 }))];
    bus.stall(true);
    const output = await hardware.open(pixels(0), [1, 1, 1]);
    await output.write([0, 0, 0]);
    const closing = output.close();
    bus.stall(false);
    await closing;
    await hardware.kill();
    expect(framesOn(bus, 'ws2812')().at(-1)).toEqual([0, 0, 0]);
  });

  it('is missed while steady, and gets its clock and its colours anew when it is back', async () => {
    const [bus, hardware] = [spiBus(), await start(strip('ws2812', { count: 1 }))];
    const output = await hardware.open(pixels(0), [1, 0, 0]);
    await expect.poll(() => bus.transfers().length).toBe(1);
    bus.unplug();
    await expect.poll(hardware.faults).toEqual([expect.stringContaining('/dev/spidev0.0 is gone')]);
    await expect(output.write([1, 0, 0])).rejects.toThrow('dtparam=spi=on');
    bus.plug();
    await output.write([1, 0, 0]);
    await expect.poll(framesOn(bus, 'ws2812')).toEqual([
      [0, 255, 0],
      [0, 255, 0],
    ]);
  });

  it('tells how to get permission', async () => {
    const hardware = await start(strip('ws2812'), withoutPrivileges);
    expect((await hardware.inspect(pixels(0))).fault).toMatch(/no permission.*usermod -aG spi/);
  });
});

describe('a Blinkt!', () => {
  it('reads its colours from GPIO 23 at the rising edges of GPIO 24', async () => {
    const [bits, hardware] = [blinktHeader(), await start(strip('blinkt'))];
    const output = await hardware.open(pixels(7), [1, 0.5, 0.2]);
    await expect.poll(() => decodeClocked(bits(), 8)).toEqual([[...Array(21).fill(0), 51, 128, 255]]);
    await output.write([0, 0, 0]);
    await output.close();
    expect(decodeClocked(bits(), 8).at(-1)).toEqual(Array(24).fill(0));
  });
});
