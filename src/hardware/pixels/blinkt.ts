import { setImmediate } from 'node:timers/promises';
import { Feed, type Port } from '../feed.ts';
import { checkFree, type Gpio } from '../gpio/gpio.ts';
import { spiEncoding } from './encode.ts';
import { BLINKT, type StripSpec } from './spec.ts';
import type { Transport } from './transport.ts';

/** The pixels go by their clock line, so a frame can pause after this many bytes to let other LEDs' edges by. */
const BYTES_AT_ONCE = 4;

/** APA102 pixels on two pins that no SPI controller reaches, clocked by hand. */
export function blinktTransport(spec: StripSpec, gpio: () => Gpio): Transport {
  const { frame, encode, steps } = spiEncoding(spec);

  function check(): void {
    for (const pin of BLINKT.pins) gpio().check(pin);
    checkFree(gpio(), BLINKT.pins);
  }

  function open(levels: Uint16Array): Port {
    const lines = gpio().open(BLINKT.pins, [0, 0]);
    let sent = frame.length;

    function clockOut(bytes: number): void {
      for (const end = Math.min(frame.length, sent + bytes); sent < end; sent++) {
        for (let shift = 7; shift >= 0; shift--) {
          const bit = ((frame[sent] as number) >> shift) & 1;
          lines.write([bit, 0]);
          lines.write([bit, 1]);
        }
      }
    }

    function begin(): void {
      encode(levels);
      sent = 0;
    }

    return {
      path: lines.path,
      async send() {
        for (begin(); sent < frame.length; clockOut(BYTES_AT_ONCE)) await setImmediate();
      },
      sendNow() {
        clockOut(frame.length);
        begin();
        clockOut(frame.length);
      },
      close: () => lines.close(),
    };
  }

  return { steps, check, feed: (levels) => new Feed(() => open(levels)) };
}
