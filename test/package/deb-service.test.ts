import { appendFileSync, copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch.ts';
import { boot, lines, makeBootable, npmInstall } from './machine.ts';
import { DEBIAN_13, debFor, OLD_TARBALL, rootOf, succeed, TARBALL } from './support.ts';

const SETTINGS = '/etc/embled/embled.yaml';
const MINE = 'leds: [{ name: hall, pin: 27 }]\n';
const TRACES = 'find /etc /usr /var/lib -iname "*embled*"; grep embled /etc/passwd /etc/group; true';
/** 127.0.0.1:1883, as the kernel lists it. */
const BROKER_ON_LOOPBACK = '0100007F:075B';

/** The same package as a later version, whose program and example settings have changed. */
async function writeLaterVersion(path) {
  const tree = join(scratch(), 'tree');
  await succeed(['dpkg-deb', '--raw-extract', debFor('amd64'), tree]);
  const edit = (file, from, to) =>
    writeFileSync(join(tree, file), readFileSync(join(tree, file), 'utf8').replace(from, to));
  edit('DEBIAN/control', /^Version: .*/m, '$&+later');
  edit('usr/lib/embled/dist/cli/main.js', '\n', '\nconsole.log("the later version");\n');
  appendFileSync(join(tree, 'usr/share/embled/embled.yaml'), '# A new example.\n');
  await succeed(['dpkg-deb', '-Znone', '--build', tree, path]);
}

/** Debian 13 with its own Node.js. What the test installs waits in /root, and so does the program mosquitto. */
async function prepareDisk() {
  const disk = await rootOf(DEBIAN_13);
  const home = (name) => join(disk, 'root', name);
  await makeBootable(disk);
  await succeed(['chroot', disk, 'systemctl', 'disable', 'mosquitto']);
  renameSync(join(disk, 'usr/sbin/mosquitto'), home('mosquitto'));
  copyFileSync(debFor('amd64'), home('embled.deb'));
  await writeLaterVersion(home('later.deb'));
  await npmInstall(OLD_TARBALL, home('npm'));
  await succeed(['tar', '-xf', TARBALL, '-C', home(''), 'package/deploy']);
  writeFileSync(home('mine.yaml'), MINE);
  writeFileSync(home('trap.c'), '__attribute__((constructor)) void load(void) { __builtin_trap(); }');
  await succeed(['cc', '-shared', '-o', home('illegal.node'), home('trap.c')]);
  return disk;
}

it('is installed, upgraded, removed and purged under systemd', async () => {
  const { run, attempt } = await boot(await prepareDisk());
  const apt = (words) => run(`DEBIAN_FRONTEND=noninteractive apt-get -qy -o Dpkg::Use-Pty=0 ${words}`);
  const property = (name) => run(`systemctl show --value -p ${name} embled`);
  const log = async () => run(`journalctl -o cat _SYSTEMD_INVOCATION_ID=${await property('InvocationID')}`);
  const comesOnline = () => expect.poll(log, { interval: 1000 }).toContain('online at');
  const listening = () => run(`awk '$4 == "0A" { print $2 }' /proc/net/tcp`);
  expect(await run('command -v cc gcc g++ make npm git; true')).toBe('');

  // A first install
  await apt('install /root/embled.deb');
  expect([await property('ActiveState'), await property('UnitFileState')]).toEqual(['active', 'enabled']);
  await comesOnline();
  expect(await run(`stat -c "%U:%G %a" ${SETTINGS}`)).toBe('root:embled 640');
  expect(await listening()).toBe(BROKER_ON_LOOPBACK);
  const first = await property('MainPID');
  const heldLines = () => run(`ls -l /proc/${first}/fd | grep -c gpio-line; true`);
  expect(await heldLines()).toBe('0');
  await run('embled set 27 on --timeout 60');
  expect([await heldLines(), await run(lines(27))]).toEqual(['1', '1']);

  // An upgrade
  await run(`cp /root/mine.yaml ${SETTINGS}`);
  await apt('install /root/later.deb');
  expect(await property('MainPID')).not.toBe(first);
  expect(await run(`cat ${SETTINGS}`)).toBe(MINE.trim());
  await comesOnline();
  expect(await run(lines(27))).toBe('1');
  expect(await log()).toContain('the later version');

  // Removing, and then purging
  await apt('remove embled');
  expect([await property('ActiveState'), await run(lines(27))]).toEqual(['inactive', '0']);
  await run(`cmp /root/mine.yaml ${SETTINGS} && test -s /var/lib/embled/embled.json`);
  await apt('purge embled');
  expect(await run(TRACES)).toBe('');

  // A first install beside a broker that has the port
  await run('systemd-run --unit=broker /root/mosquitto');
  await expect.poll(listening).toBe(BROKER_ON_LOOPBACK);
  expect(await apt('install /root/embled.deb')).toContain('This machine has an MQTT broker');
  await comesOnline();
  expect(await property('NRestarts')).toBe('0');
  await apt('purge embled');
  await run('systemctl stop broker');

  // Over the npm install of the last release that had no package. It has no settings file, and so has the port.
  await run('mv /root/npm/bin/* /usr/local/bin && mv /root/npm/lib/* /usr/local/lib');
  await run('/usr/local/lib/node_modules/embled/deploy/install && embled set 17 on --timeout 60');
  await run('mkdir /etc/systemd/system/embled.service.d');
  await run('printf "[Service]\\nNice=1\\n" >/etc/systemd/system/embled.service.d/override.conf');
  await apt('install /root/embled.deb');
  await comesOnline();
  expect(await run(lines(17))).toBe('1');
  expect([await property('FragmentPath'), await property('Nice')]).toEqual([
    '/usr/lib/systemd/system/embled.service',
    '1',
  ]);
  expect(await run(`xargs -0 </proc/${await property('MainPID')}/cmdline`)).toBe(
    '/usr/bin/node /usr/bin/embled run',
  );
  expect(await run('command -v embled')).toBe('/usr/bin/embled');
  expect(await run('find /etc -name "*embled*" -not -path "/etc/embled*" -xtype f | xargs realpath')).toBe(
    '/usr/lib/systemd/system/embled.service',
  );
  expect(await attempt('/root/package/deploy/install')).toMatchObject({
    code: 1,
    output: expect.stringContaining('the Debian package runs the service here'),
  });

  // An addon with an instruction that the processor lacks
  await run(
    'systemctl stop embled && cp /root/illegal.node /usr/lib/embled/node_modules/@koromix/*/*/koffi.node',
  );
  await attempt('systemctl start embled');
  expect([await property('ActiveState'), await property('NRestarts')]).toEqual(['failed', '0']);
  await expect.poll(() => run('journalctl -u embled -o cat')).toContain('built for another processor');

  await apt('purge embled');
  await run('rm -r /usr/local/lib/node_modules');
  expect(await run(`${TRACES}; systemctl list-units --all --no-legend "embled*"`)).toBe('');
});
