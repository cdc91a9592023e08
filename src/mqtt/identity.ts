import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';

export interface Identity {
  /** The same at every start, and different on every machine and base topic. */
  id: string;
  /** For people. */
  name: string;
  version: string;
  /** Different at every start, which tells a twin's messages from our own. */
  instance: string;
  client_id: string;
  /** The further base topics that it takes commands from. */
  groups: readonly string[];
}

export function newInstance(): string {
  return randomBytes(6).toString('hex');
}

/** An id from what an SD card does not carry: the board's serial number or, failing that, its network cards. */
export function deriveId(baseTopic: string, root = ''): string {
  const read = (path: string): string =>
    orElse(
      () =>
        readFileSync(root + path, 'utf8')
          .replace(/\0/g, '')
          .trim(),
      '',
    );
  const serial =
    read('/proc/device-tree/serial-number') || /^Serial\s*: (\w+)$/m.exec(read('/proc/cpuinfo'))?.[1];

  const permanentAddresses = (): string[] =>
    orElse(() => readdirSync(`${root}/sys/class/net`).sort(), [])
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

function orElse<T>(attempt: () => T, fallback: T): T {
  try {
    return attempt();
  } catch {
    return fallback;
  }
}
