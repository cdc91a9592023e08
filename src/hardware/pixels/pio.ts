import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Feed, type Port } from '../feed.ts';
import { Unavailable } from '../hardware.ts';
import { fileError, JOIN_GPIO_GROUP } from '../sysfs.ts';
import { deviceFile, WITH_UDEV_RULES } from './device-file.ts';
import { pioEncoding } from './encode.ts';
import type { StripSpec } from './spec.ts';
import type { Transport } from './transport.ts';

/** One colour of one pixel is 8 bits at 800 kHz. */
const MS_PER_COLOUR = 0.01;
/** The line must stay low for 280 µs, and the kernel needs a moment to start on a frame. */
const GAP_MS = 1;

/**
 * A strip on the Pi 5's PIO driver, drivers/misc/ws2812-pio-rp1.c in raspberrypi/linux. Its `write` only copies
 * the frame and schedules it. The driver then pauses for 50 µs after the DMA, while the FIFO is still sending.
 * So a frame that follows at once runs on from the one before, past the end of the strip, and never shows.
 */
export function pioTransport(spec: StripSpec, path: string): Transport {
  const { frame, encode, steps } = pioEncoding(spec);
  const frameMs = spec.count * spec.order.length * MS_PER_COLOUR + GAP_MS;
  const overlay = `dtoverlay=ws2812-pio,gpio=N,num_leds=${spec.count}${spec.order.includes('w') ? ',rgbw' : ''}`;
  const fix = `put "${overlay}" in /boot/firmware/config.txt, with your pin for N, and reboot`;
  const file = deviceFile(path, (code) => {
    if (code === 'ENOENT') return new Unavailable(`${path} is not there: on a Pi 5, ${fix}`);
    if (code === 'EFBIG') return new Unavailable(`${path} has fewer than ${spec.count} pixels: ${fix}`);
    return fileError(path, code, `${JOIN_GPIO_GROUP}, ${WITH_UDEV_RULES}`);
  });
  let freeAt = 0;
  const busyMs = (): number => freeAt - performance.now();

  function open(levels: Uint16Array): Port {
    const fd = file.open();
    function sendNow(): void {
      // Only the last frame of a stop finds the line busy.
      if (busyMs() > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, busyMs());
      encode(levels);
      file.writeNow(fd, frame, 0);
      freeAt = performance.now() + frameMs;
    }
    return {
      path,
      async send() {
        sendNow();
        // A timer can ring early.
        while (busyMs() > 0) await setTimeout(busyMs());
      },
      sendNow,
      close: () => fs.closeSync(fd),
    };
  }

  return { steps, check: file.check, feed: (levels) => new Feed(() => open(levels)) };
}
