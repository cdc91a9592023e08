import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { shellOf } from '../support/guest.ts';
import { launch } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { SOURCE, succeed } from './support.ts';

/** Installs a tarball for all users of the system whose /usr/local is `prefix`. */
export const npmInstall = (tarball, prefix) =>
  succeed([
    'npm',
    'install',
    '--global',
    '--prefer-offline',
    '--ignore-scripts',
    '--prefix',
    prefix,
    tarball,
  ]);

/** Gives a Debian's root folder what `boot` needs. */
export async function makeBootable(root) {
  copyFileSync(new URL('guest/init', import.meta.url), join(root, 'init'));
  copyFileSync(
    new URL('guest/shell.service', import.meta.url),
    join(root, 'etc/systemd/system/shell.service'),
  );
  await succeed(['chroot', root, 'systemctl', 'enable', 'shell']);
  // The journal's files cannot be mapped over 9p. Without this folder it stays in memory.
  rmSync(join(root, 'var/log/journal'), { recursive: true });
}

/** A line of shell that prints the level of each of these pins. */
export const lines = (...pins) =>
  `cat ${pins.map((pin) => `/sys/devices/platform/gpio-sim.0/gpiochip0/sim_gpio${pin}/value`).join(' ')}`;

/** Boots that folder in QEMU, with systemd and udev, and no network card. */
export async function boot(root) {
  const console = join(scratch(), 'console');
  const qemu = launch([
    ...'qemu-system-x86_64 -nodefaults -display none -no-reboot -cpu max -m 1G'.split(' '),
    ...['-virtfs', `local,path=${root},mount_tag=disk,security_model=passthrough`],
    ...[
      '-serial',
      `file:${console}`,
      '-serial',
      'stdio',
      '-kernel',
      await succeed([join(SOURCE, 'test/kernel/build-kernel')]),
      '-append',
    ],
    'console=ttyS0 panic=-1 init=/init root=disk rootfstype=9p rw systemd.getty_auto=no systemd.mask=getty.target ' +
      'rootflags=trans=virtio,version=9p2000.L,cache=loose,msize=512000',
  ]);

  const log = 'journalctl -u embled -n 30';
  return {
    ...(await shellOf(qemu, { log, console: () => readFileSync(console, 'utf8') })),
    async shutDown() {
      qemu.child.stdin.write('systemctl reboot\n');
      await qemu.exited;
    },
  };
}
