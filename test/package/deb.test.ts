import { copyFileSync, existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { program } from '../../src/cli/program.ts';
import { loadSettings } from '../../src/config/load.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { complete, freePort } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { virtualPi } from '../support/virtual-pi.ts';
import { DEBIAN_13, debFor, NODE_24, rootOf, succeed } from './support.ts';

const MODULES = 'usr/lib/embled/node_modules';

async function unpack(architecture) {
  const root = scratch();
  await succeed(['dpkg-deb', '--extract', debFor(architecture), root]);
  return (path) => join(root, path);
}

it('passes lintian with no error and no warning', async () => {
  const packages = ['arm64', 'armhf', 'amd64'].map(debFor);
  const { code, output } = await complete(['lintian', '--fail-on=error,warning', ...packages]);
  expect(code, output).toBe(0);
});

it("holds an rpio addon for the Pi Zero's ARMv6 on armhf", async () => {
  const file = await unpack('armhf');
  // The linker records the newest instruction set that any part of the file uses.
  const attributes = await succeed(['readelf', '-A', file(`${MODULES}/rpio/build/Release/rpio.node`)]);
  expect(attributes).toMatch(/Tag_CPU_arch: v6$/m);
  expect(attributes).toMatch(/Tag_FP_arch: VFPv2$/m);
  expect(attributes).toMatch(/Tag_ABI_VFP_args: VFP registers$/m);
  expect(attributes).not.toMatch(/Thumb-2|SIMD/);
});

it('credits every package that it holds', async () => {
  const file = await unpack('arm64');
  const code = readdirSync(file('usr/lib/embled/dist/cli')).map((name) =>
    readFileSync(file(`usr/lib/embled/dist/cli/${name}`), 'utf8'),
  );
  const bundled = code.join('\n').match(/(?<=^\/\/ .*node_modules\/)(@[^/]+\/)?[^/]+(?!.*node_modules)/gm);
  // @koromix holds koffi's addon.
  const beside = readdirSync(file(MODULES)).filter((name) => name !== '@koromix');
  const copyright = readFileSync(file('usr/share/doc/embled/copyright'), 'utf8');
  const credited = copyright.match(/(?<=^-{80}\n\n)[^\s,]+/gm);
  expect([...bundled, ...beside]).toEqual(expect.arrayContaining(['mqtt', 'rpio']));
  expect([...bundled, ...beside, 'bcm2835', 'nan'].filter((name) => !credited.includes(name))).toEqual([]);
  expect(copyright).toContain(readFileSync('LICENSE', 'utf8'));
});

it('has a manual page with every command and option', async () => {
  const file = await unpack('amd64');
  const page = gunzipSync(readFileSync(file('usr/share/man/man1/embled.1.gz'))).toString();
  const sections = page.replaceAll('\\-', '-').split('\n.SS "');
  const leavesOf = (command, parents) =>
    command.commands.length
      ? command.commands.flatMap((child) => leavesOf(child, `${parents}${command.name()} `))
      : { name: parents + command.name(), command };
  for (const { name, command } of leavesOf(program, '')) {
    const section = sections.find((text) => text.startsWith(`${name} `));
    expect(section, name).toContain(command.description());
    for (const { flags, hidden } of command.options) if (!hidden) expect(section).toContain(`.B ${flags}\n`);
  }
});

it('has example settings that load when they are uncommented', async () => {
  const file = await unpack('amd64');
  const example = readFileSync(file('usr/share/embled/embled.yaml'), 'utf8');
  writeFileSync(file('embled.yaml'), example.replace(/^# (?=\w+:$| {2}[^ ]+:| {2}- )/gm, ''));
  expect(await loadSettings({ file: file('embled.yaml'), env: {} })).toMatchObject({
    warnings: [],
    mqtt: { username: 'embled' },
    leds: [{ name: 'hall' }, { name: 'act' }],
  });
});

describe('on a Pi whose only GPIO device is the one that rpio uses', () => {
  async function onPi(node) {
    const pi = virtualPi({ user: 'gpio' });
    const cli = [node, (await unpack('amd64'))('usr/bin/embled')];
    const web = { enabled: true, port: await freePort() };
    return { pi, page: `http://127.0.0.1:${web.port}`, embled: await install({ web }, { pi, cli }) };
  }

  it('drives a pin through its addon, and serves the live page', async () => {
    const { pi, page, embled } = await onPi(process.execPath);
    await embled.run();
    await (await connectClient(embled.url)).publish('embled/17/mode', 'blink_fast');
    await expect.poll(() => pi.writes(17).join('')).toContain('1010');
    expect(await (await fetch(page)).text()).toContain('<title>');
  });

  it('keeps running under another Node.js, and says why it drives no pin', async () => {
    const { embled } = await onPi(join(NODE_24, 'bin/node'));
    expect((await embled.run()).output).toContain('rpio is not built for this Node.js');
  });
});

/** Debian 13 with Mosquitto, not booted, and with the package in /root. */
async function image() {
  const root = await rootOf(DEBIAN_13);
  copyFileSync(debFor('amd64'), join(root, 'root/embled.deb'));
  return { root, run: (line) => succeed(['chroot', root, 'sh', '-c', line]) };
}

it('installs into an image that has not booted, uses its Mosquitto, and purges every file', async () => {
  const { root, run } = await image();
  const files = () => run('find /etc /usr /var/lib -path /var/lib/dpkg -prune -o -print | sort');
  const before = (await files()).split('\n');

  expect(await run('dpkg --install /root/embled.deb')).toContain('This machine has an MQTT broker');
  expect(await run('grep "^[^#]" /etc/embled/embled.yaml')).toBe('mqtt:\n  url: mqtt://127.0.0.1');
  const link = join(root, 'etc/systemd/system/multi-user.target.wants/embled.service');
  expect(readlinkSync(link)).toBe('/usr/lib/systemd/system/embled.service');

  // An upgrade leaves alone what the administrator has turned off or deleted.
  await run('systemctl disable embled && rm /etc/embled/embled.yaml && dpkg --install /root/embled.deb');
  expect(await run('systemctl is-enabled embled || true')).toBe('disabled');
  expect(existsSync(join(root, 'etc/embled/embled.yaml'))).toBe(false);

  await run('dpkg --purge embled');
  expect((await files()).split('\n').filter((path) => !before.includes(path))).toEqual([]);
});

it("keeps the settings and the edited unit of an npm install, and later leaves the administrator's unit alone", async () => {
  const { run } = await image();
  const unit = '/etc/systemd/system/embled.service';
  await run(`mkdir /etc/embled && echo "id: mine" >/etc/embled/embled.yaml && echo "# Edited." >${unit}`);
  await run('dpkg --install /root/embled.deb');
  expect(await run('cat /etc/embled/embled.yaml /etc/embled/replaced/embled.service')).toBe(
    'id: mine\n# Edited.',
  );

  await run(`test ! -e ${unit} && cp /usr/lib/systemd/system/embled.service ${unit}`);
  await run('dpkg --install /root/embled.deb');
  expect(await run(`ls ${unit}`)).toBe(unit);
});

it('hands over to a later npm install, whose settings outlast a purge, and takes over from it again', async () => {
  const { root, run } = await image();
  const unit = '/etc/systemd/system/embled.service';
  await run('dpkg --install /root/embled.deb && dpkg --remove embled');
  copyFileSync('deploy/systemd/embled.service', join(root, unit));
  await run('dpkg --install /root/embled.deb && dpkg --remove embled');
  expect(existsSync(join(root, unit))).toBe(false);

  copyFileSync('deploy/systemd/embled.service', join(root, unit));
  await run('dpkg --purge embled');
  expect(await run('stat -c %G /etc/embled/embled.yaml')).toBe('embled');
});
