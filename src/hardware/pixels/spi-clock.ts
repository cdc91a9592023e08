import { spawnSync } from 'node:child_process';
import { getSystemErrorName } from 'node:util';
import { messageOf } from '../../util/words.ts';
import { HardwareError } from '../hardware.ts';
import { type Ioctl, loadIoctl } from '../ioctl.ts';

/** From linux/spi/spidev.h. */
export const SPI_ABI = { writeMode: 0x40016b01, writeSpeed: 0x40046b04 } as const;

/** Sets mode 0 and the clock, which holds while the device is open. Returns the errno's name on failure. */
export function setUpSpi(fd: number, hz: number): string | undefined {
  const ioctl = anyIoctl();
  const speed = Buffer.from(Uint32Array.of(hz).buffer);
  return ioctl(fd, SPI_ABI.writeMode, Buffer.of(0)) ?? ioctl(fd, SPI_ABI.writeSpeed, speed);
}

/** Where koffi cannot run, as on a Pi Zero, Perl makes the call: every Debian system has it. */
function anyIoctl(): Ioctl {
  try {
    return loadIoctl();
  } catch (noKoffi) {
    return (fd, request, data) => {
      const script = 'my $data = pack "H*", $ARGV[1]; exit(ioctl(STDIN, $ARGV[0], $data) ? 0 : $! + 0)';
      const { status } = spawnSync('perl', ['-e', script, String(request), data.toString('hex')], {
        stdio: [fd, 'ignore', 'ignore'],
      });
      if (status !== null) return status ? getSystemErrorName(-status) : undefined;
      throw new HardwareError(
        `setting the SPI clock needs koffi or perl: install perl (${messageOf(noKoffi)})`,
      );
    };
  }
}
