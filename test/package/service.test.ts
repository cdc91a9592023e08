import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot, lines, makeBootable, npmInstall } from './machine.ts';
import { debianWithNode, TARBALL } from './support.ts';

const INSTALL = '/usr/local/lib/node_modules/embled/deploy/install';
const SETTINGS = `
web: { enabled: true }
strips:
  - { name: bar, type: ws2812, count: 8 }
leds:
  - { name: hall, pin: 17 }
  - { name: act, system: ACT }
  - { name: health, pins: { red: 22, green: 23, blue: 24 } }
  - { name: pixels, strip: bar }
  - { name: late, system: 'rgb:status' }
`;
const PIN = lines(17);
const LED = '/sys/class/leds/ACT';
const PWM = '/sys/class/pwm/pwmchip0';
const PID = '$(systemctl show --value -p MainPID embled)';
/** Runs as the service's user, in its view of the files and under its device policy. */
const asService = (line) =>
  `echo $$ >/sys/fs/cgroup/system.slice/embled.service/cgroup.procs; exec nsenter -m -t ${PID} setpriv --reuid=embled --regid=embled --init-groups sh -c '${line}'`;

it('installs a confined service that drives LEDs, recovers, and starts at boot', async () => {
  const disk = await debianWithNode();
  await npmInstall(TARBALL, join(disk, 'usr/local'));
  await makeBootable(disk);
  writeFileSync(join(disk, 'root/good.yaml'), SETTINGS);
  writeFileSync(join(disk, 'root/bad.yaml'), SETTINGS.replace('pin:', 'pim:'));
  let machine = await boot(disk);
  const run = (line) => machine.run(line);
  const property = (name) => run(`systemctl show --value -p ${name} embled`);
  const comesOnline = (times) =>
    expect
      .poll(() => run('journalctl -u embled -o cat | grep -c "online at"'), { interval: 2000 })
      .toBe(String(times));

  // Installing
  await run(`${INSTALL} /root/good.yaml`);
  await comesOnline(1);
  expect(await run('systemd-analyze verify /etc/systemd/system/embled.service')).toBe('');
  expect(await run('systemd-analyze security --threshold=20 embled')).toMatch(/exposure level.* OK/);
  expect(await run('stat -c "%U:%G %a" /etc/embled/embled.yaml')).toBe('root:embled 640');
  expect(await run(`cat /proc/${PID}/status`)).toMatch(/^Uid:\t[1-9].*^CapBnd:\t0+$.*^Seccomp:\t2/ms);

  // Driving. The machine is a Pi 5, whose ACT LED is dark at 1.
  expect(await run(`${PIN} ${LED}/brightness`)).toBe('0\n1');
  await run('embled set hall on --timeout 60 && embled set act on --timeout 60');
  expect(await run(`${PIN} ${LED}/brightness`)).toBe('1\n0');
  await run(asService(`echo 0 >${PWM}/export`));
  await run('udevadm settle');
  await run(asService(`echo 1000000 >${PWM}/pwm0/period`));

  await run('embled set pixels on --timeout 60');
  await run(asService('true >/dev/spidev0.0'));

  // A device that comes later is handed over by udev, and then shows its LED's state.
  const multicolor = '/sys/module/multicolor/parameters';
  expect(await machine.attempt('embled set late on --color red --timeout 60')).toMatchObject({ code: 1 });
  await run(`echo 1 >${multicolor}/present`);
  await expect.poll(() => run(`cat ${multicolor}/shown`), { interval: 1000 }).toMatch(/^0,0,[1-9]/);

  // Confinement: file modes alone would allow both.
  await run('chmod 666 /dev/uleds && chmod 777 /srv');
  expect((await machine.attempt(asService('true </dev/uleds'))).output).toMatch(/not permitted/);
  expect((await machine.attempt(asService('touch /srv/file'))).output).toMatch(/Read-only/);

  // Settings that are refused leave the agent alone.
  const pid = await property('MainPID');
  expect(await machine.attempt(`${INSTALL} /root/bad.yaml`)).toMatchObject({
    code: 1,
    output: expect.stringContaining('pim'),
  });
  await run('cmp /root/good.yaml /etc/embled/embled.yaml');
  expect(await run('ls /etc/embled')).toBe('embled.yaml');
  expect(await property('MainPID')).toBe(pid);

  // A crash
  await run(`kill -KILL ${pid}`);
  await comesOnline(2);
  expect(await run(PIN)).toBe('1');

  // A hang, while a heartbeat shows. Only a restart can turn its green to red.
  await run('embled set health on --color red --timeout 60');
  const hung = await property('MainPID');
  const beat = 'embled alert raise health beat on --color lime --ttl-ms 15000 --timeout 60 >/dev/null';
  const stored = 'until grep -qs beat /var/lib/embled/*.json; do sleep 0.2; done';
  const frozen = await run(`${beat} && ${stored} && kill -STOP ${hung} && ${lines(22, 23)} /proc/uptime`);
  const [red, green, hungAtS] = frozen.split(/\s/).map(Number);
  expect({ red, green }).toEqual({ red: 0, green: 1 });
  await comesOnline(3);
  await expect.poll(() => run(lines(22, 23)), { interval: 1000 }).toBe('1\n0');
  expect(await run('journalctl -u embled -o cat')).toContain('Watchdog timeout');
  expect((await property('ExecMainStartTimestampMonotonic')) / 1e6 - hungAtS).toBeLessThan(30);

  // An agent that keeps time is left alone, past the watchdog's period.
  const fed = () => property('WatchdogTimestampMonotonic');
  const startedAt = Number(await property('ActiveEnterTimestampMonotonic'));
  await expect.poll(async () => (await fed()) - startedAt, { interval: 3000 }).toBeGreaterThan(20e6);
  expect(await property('NRestarts')).toBe('2');

  // A reboot
  await machine.shutDown();
  machine = await boot(disk);
  await comesOnline(1);
  expect(await run(`${PIN} ${LED}/brightness`)).toBe('1\n0');
  expect(await property('NRestarts')).toBe('0');
  await run('systemctl stop embled');
  expect(await property('Result')).toBe('success');
  expect(await run(`cat ${LED}/trigger`)).toContain('[heartbeat]');

  // A mistake made by hand is not tried again.
  await run('cp /root/bad.yaml /etc/embled/embled.yaml && systemctl start --no-block embled');
  await expect.poll(() => property('ActiveState'), { interval: 2000 }).toBe('failed');
  expect([await property('ExecMainStatus'), await property('NRestarts')]).toEqual(['2', '0']);
});
