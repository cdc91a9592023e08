import { getSystemErrorName } from 'node:util';
import { HardwareError } from './hardware.ts';

/** Calls ioctl(2). Returns the errno's name on failure. */
export type Ioctl = (fd: number, request: number, data: Buffer) => string | undefined;

/** koffi ships prebuilt, so this needs neither a compiler nor an install script. */
export async function loadIoctl(): Promise<Ioctl> {
  const { default: koffi } = await import('koffi').catch((cause) => {
    const message = 'gpiochip needs the package koffi: run "npm install" without omitting optional packages';
    throw new HardwareError(message, { cause });
  });
  const ioctl = koffi.load(null).func('int ioctl(int fd, unsigned long request, void *data)');
  return (fd, request, data) =>
    ioctl(fd, request, data) < 0 ? getSystemErrorName(-koffi.errno()) : undefined;
}
