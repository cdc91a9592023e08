import fs from 'node:fs';
import { promisify } from 'node:util';
import type { Board } from '../board.ts';
import { coreClockAdvice, readBootConfig } from '../boot.ts';
import { Feed, type Port } from '../feed.ts';
import { type HardwareError, type Remark, Unavailable } from '../hardware.ts';
import { fileError, readText } from '../sysfs.ts';
import { deviceFile, WITH_UDEV_RULES } from './device-file.ts';
import { spiEncoding } from './encode.ts';
import type { StripSpec } from './spec.ts';
import { setUpSpi } from './spi-clock.ts';
import type { Transport } from './transport.ts';

const write = promisify(fs.write);

/** A strip on an SPI bus, through the kernel's spidev. */
export function spiTransport(spec: StripSpec, path: string): Transport {
  const best = spiEncoding(spec);
  const explain = (code: string): HardwareError =>
    code === 'ENOENT'
      ? new Unavailable(
          `${path} is not there: turn SPI on, as with "dtparam=spi=on" in config.txt, and reboot`,
        )
      : fileError(path, code, `run "sudo usermod -aG spi $USER" and log in again, ${WITH_UDEV_RULES}`);
  const file = deviceFile(path, explain);
  const enough = 2 ** Math.ceil(Math.log2(best.frame.length));
  const makeRoom = `add "spidev.bufsiz=${enough}" to the line in /boot/firmware/cmdline.txt and reboot`;

  /** A frame cannot go in parts, as a pause would end it. */
  function encodingThatFits() {
    file.check();
    const room = bufferSize();
    const encoding = best.frame.length <= room ? best : spiEncoding(spec, { compact: true });
    if (encoding.frame.length <= room) return encoding;
    throw new Unavailable(`${spec.count} pixels need more than spidev's ${room} bytes: ${makeRoom}`);
  }

  function open(levels: Uint16Array): Port {
    const { frame, encode, hz } = encodingThatFits();
    const fd = file.open();
    try {
      const code = setUpSpi(fd, hz);
      if (code) throw explain(code);
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
    return {
      path,
      async send() {
        encode(levels);
        await write(fd, frame, 0, frame.length, null).catch(file.fail);
      },
      sendNow() {
        // A write under way shares this buffer. So it is either ahead of this one, or sends the same.
        encode(levels);
        file.writeNow(fd, frame, null);
      },
      close: () => fs.closeSync(fd),
    };
  }

  async function examine(board: Board | null): Promise<Remark[]> {
    if (spec.type === 'apa102') return [];
    const remarks: Remark[] = [];
    // Only SPI0 has `dmas` in Linux's device trees for these boards (bcm2835-common.dtsi, bcm2711.dtsi), and
    // spi-bcm2835aux.c, which drives SPI1 and SPI2, has no DMA at all.
    if (board?.header?.controller === 'bcm' && !path.startsWith('/dev/spidev0.')) {
      const text = `${path} has no DMA on this board, so its gaps corrupt ${spec.type} pixels: use /dev/spidev0.0, on GPIO 10`;
      remarks.push({ verdict: 'fault', text });
    }
    const clock = board && coreClockAdvice(board, readBootConfig());
    if (clock) remarks.push({ verdict: 'note', text: clock });
    const room = bufferSize();
    if (best.frame.length > room && spiEncoding(spec, { compact: true }).frame.length <= room) {
      const text = `to fit spidev's buffer, it gets pulses that the newest WS2812B may misread: ${makeRoom}`;
      remarks.push({ verdict: 'note', text });
    }
    return remarks;
  }

  return {
    steps: best.steps,
    check: encodingThatFits,
    examine,
    feed: (levels) => new Feed(() => open(levels)),
  };
}

function bufferSize(): number {
  return Number(readText('/sys/module/spidev/parameters/bufsiz') ?? Infinity);
}
