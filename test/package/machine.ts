import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { launch, until } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { debianWithNode, SOURCE, succeed, TARBALL } from './support.ts';

const PATIENCE_MS = 300_000;

/** The root folder of a Debian with the package installed for all users. */
export async function diskWithEmbled() {
  const root = await debianWithNode();
  const prefix = join(root, 'usr/local');
  await succeed([
    'npm',
    'install',
    '--global',
    '--prefer-offline',
    '--ignore-scripts',
    '--prefix',
    prefix,
    TARBALL,
  ]);
  copyFileSync(new URL('guest/init', import.meta.url), join(root, 'init'));
  copyFileSync(
    new URL('guest/shell.service', import.meta.url),
    join(root, 'etc/systemd/system/shell.service'),
  );
  await succeed(['chroot', root, 'systemctl', 'enable', 'shell']);
  // The journal's files cannot be mapped over 9p. Without this folder it stays in memory.
  rmSync(join(root, 'var/log/journal'), { recursive: true });
  return root;
}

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

  async function answer() {
    const ended = () => /^(.*)\[exit (\d+)\]\r?\n$/s.exec(qemu.stdout);
    const [, output, code] = await until(ended, PATIENCE_MS).catch(() => {
      throw new Error(`the machine does not answer:\n${qemu.output}\n${readFileSync(console, 'utf8')}`);
    });
    qemu.stdout = '';
    return { code: Number(code), output: output.trim() };
  }
  await answer();

  const machine = {
    /** Runs a line of shell as root. */
    attempt(line) {
      qemu.child.stdin.write(`${line}\n`);
      return answer();
    },
    /** The same, for a line that must succeed. Gives its output. */
    async run(line) {
      const { code, output } = await machine.attempt(line);
      if (code === 0) return output;
      const log = await machine.attempt('journalctl -u embled -n 30');
      throw new Error(`${line} ended with ${code}:\n${output}\n${log.output}`);
    },
    async shutDown() {
      qemu.child.stdin.write('systemctl reboot\n');
      await qemu.exited;
    },
  };
  return machine;
}
