import { createHash, randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { list, readText } from '../hardware/sysfs.ts';

export function newInstance(): string {
  return randomBytes(6).toString('hex');
}

/** An id from what an SD card does not carry: the board's serial number or, failing that, its network cards. */
export function deriveId(baseTopic: string, root = ''): string {
  const read = (path: string): string => readText(root + path) ?? '';
  const serial =
    read('/proc/device-tree/serial-number') || /^Serial\s*: (\w+)$/m.exec(read('/proc/cpuinfo'))?.[1];

  const permanentAddresses = (): string[] =>
    list(`${root}/sys/class/net`)
      .sort()
      .map((card) => `/sys/class/net/${card}`)
      .filter((card) => read(`${card}/device/uevent`) && read(`${card}/addr_assign_type`) === '0')
      .map((card) => read(`${card}/address`));
  const machine =
    serial && /[^0]/.test(serial) ? [serial] : [read('/etc/machine-id'), hostname(), ...permanentAddresses()];

  return createHash('sha256')
    .update([baseTopic, ...machine].join('\n'))
    .digest('hex')
    .slice(0, 12);
}
