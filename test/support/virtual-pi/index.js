// Plain JavaScript with no test framework, so that any script can use it on any supported Node.js.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const KINDS = ['write', 'function', 'pwm-clock', 'pwm-range', 'pwm-data', 'pwm-enable'];
const EVENT_BYTES = 32;
const UNSHARE = ['unshare', '--mount', ...(process.getuid?.() === 0 ? [] : ['--map-root-user'])];
const DEVICES = ['null', 'zero', 'full', 'random', 'urandom', 'tty', 'pts', 'shm', 'fd', 'stdout', 'stderr'];

/** Whether this machine has what it takes: mount namespaces, a C compiler and a built rpio. */
export const hasVirtualPi = (() => {
  try {
    execFileSync(UNSHARE[0], [...UNSHARE.slice(1), 'mount', '--rbind', '/proc', '/proc'], { stdio: 'pipe' });
    fs.accessSync(join(rpioBuild(), 'Release/rpio.node'));
    return Boolean(compileTap());
  } catch (cause) {
    if (process.env.CI) throw new Error('the virtual Pi cannot run here', { cause });
    return false;
  }
})();

/**
 * A Raspberry Pi for one program: its own /dev, /proc and /sys, kept in `folder`, in which rpio leaves its
 * mock mode and runs its native addon. The machine's real pins and LEDs are out of reach.
 */
export function virtualPi({
  folder,
  model = 'Raspberry Pi 4 Model B Rev 1.4',
  /** 'root', 'gpio' (a member of that group) or 'nobody' (who may open no device). */
  user = 'root',
  /** Hides the device tree and the devices, as Docker does. */
  container = false,
  rpioBuilt = true,
  /** Further files below /dev, /proc or /sys, by path. Null removes one. */
  files = {},
}) {
  const path = (...parts) => join(folder, ...parts);
  const isPi5 = /Pi 5|Module 5/.test(model ?? '');

  for (const name of ['dev', 'proc', 'sys', 'host/dev', 'host/proc', 'empty']) {
    fs.mkdirSync(path(name), { recursive: true });
  }
  const processFiles = fs.readdirSync('/proc').filter((name) => !/^(\d+|cpuinfo|device-tree)$/.test(name));
  for (const name of processFiles) fs.symlinkSync(path('host/proc', name), path('proc', name));
  for (const name of DEVICES) fs.symlinkSync(path('host/dev', name), path('dev', name));

  const contents = { '/proc/cpuinfo': `processor\t: 0\n${model ? `Model\t\t: ${model}\n` : ''}` };
  if (model && !container) {
    contents['/proc/device-tree/model'] = `${model}\0`;
    contents['/proc/device-tree/compatible'] = `brcm,${isPi5 ? 'bcm2712' : 'bcm2711'}\0`;
    memory(path('dev/mem'), user === 'root');
    memory(path(isPi5 ? 'dev/gpiomem0' : 'dev/gpiomem'), user !== 'nobody');
  }
  for (const [name, content] of Object.entries({ ...contents, ...files })) {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    if (content === null) fs.rmSync(path(name), { force: true });
    else fs.writeFileSync(path(name), content);
  }

  const mounts = [
    ...(rpioBuilt ? [] : [[path('empty'), rpioBuild()]]),
    ['/dev', path('host/dev')],
    ['/proc', path('host/proc')],
    ...['/sys', '/dev', '/proc'].map((target) => [path(target), target]),
  ];
  const fstabLine = (pair) => `${pair.map((end) => end.replaceAll(' ', '\\040')).join(' ')} none rbind\n`;
  fs.writeFileSync(path('fstab'), mounts.map(fstabLine).join(''));
  fs.writeFileSync(path('trace'), '');

  // Root without capabilities is bound by file modes, as any other user is.
  const demote = user === 'root' ? '' : 'setpriv --bounding-set=-all --inh-caps=-all';
  const script = `mount --no-mtab --all --fstab "$0/fstab" &&
    export VIRTUAL_PI_TRACE="$0/trace" LD_PRELOAD="$1" && shift && exec ${demote} "$@"`;
  const launcher = [...UNSHARE, 'sh', '-c', script, folder, compileTap()];

  /** Every call into the registers so far. `ms` is on the clock of `process.hrtime`. */
  function events() {
    const trace = fs.readFileSync(path('trace'));
    return Array.from({ length: Math.floor(trace.length / EVENT_BYTES) }, (_, index) => {
      const [ms, kind, pin, value] = [0, 8, 16, 24].map((at) => trace.readDoubleLE(index * EVENT_BYTES + at));
      return { ms, what: KINDS[kind], pin, value };
    });
  }

  return {
    /** Wraps a command line. The program keeps the pid of what is spawned, so signals reach it. */
    command: (argv) => [...launcher, ...argv],
    /** Where a file of the Pi is on this machine. */
    path,
    events,
    writes: (pin) =>
      events()
        .filter((event) => event.what === 'write' && event.pin === pin)
        .map((event) => event.value),
  };
}

/** A sparse file that reaches past the address of the peripherals. */
function memory(file, permitted) {
  fs.writeFileSync(file, '');
  fs.truncateSync(file, 2 ** 30);
  if (!permitted) fs.chmodSync(file, 0);
}

function rpioBuild() {
  return join(dirname(createRequire(import.meta.url).resolve('rpio/package.json')), 'build');
}

function compileTap() {
  const source = fileURLToPath(new URL('tap.c', import.meta.url));
  const hash = createHash('sha256').update(fs.readFileSync(source)).digest('hex').slice(0, 12);
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'embled');
  const tap = join(cache, `tap-${process.arch}-${hash}.so`);
  if (!fs.existsSync(tap)) {
    fs.mkdirSync(cache, { recursive: true });
    execFileSync('cc', ['-O2', '-shared', '-fPIC', '-o', `${tap}.${process.pid}`, source]);
    fs.renameSync(`${tap}.${process.pid}`, tap);
  }
  return tap;
}
