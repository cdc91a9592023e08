import { expect, it } from 'vitest';
import { shellOf } from '../support/guest.ts';
import { launch } from '../support/process.ts';

const { TEST_KERNEL, TEST_DEVICE_TREE, TEST_INITRD } = process.env;

// From "BCM2835 ARM Peripherals", chapter 6, at the address that a Pi 3 gives them.
const GPFSEL0 = 0x3f200000;
const GPLEV0 = 0x3f200034;
const [INPUT, OUTPUT] = [0, 1];

const ADDON = '/usr/lib/embled/node_modules/rpio/build/Release/rpio.node';

function boot() {
  const qemu = launch([
    ...'qemu-system-aarch64 -M raspi3b -nodefaults -display none -serial stdio'.split(' '),
    ...['-kernel', TEST_KERNEL, '-dtb', TEST_DEVICE_TREE, '-initrd', TEST_INITRD],
    // The registers belong to a driver, so reading them needs iomem=relaxed.
    ...['-append', 'console=ttyAMA0 loglevel=1 iomem=relaxed rootfstype=ramfs'],
  ]);
  return shellOf(qemu, { log: 'tail -n 30 /tmp/log' });
}

/** Runs the agent of the system in `root` on two pins that nothing has touched yet, and reads their registers. */
async function drive({ run }, root, backend, [high, low]) {
  const register = async (address) => Number(await run(`devmem ${address}`));
  const levels = async () => {
    const all = await register(GPLEV0);
    return [high, low].map((pin) => (all >> pin) & 1);
  };
  const functionOf = async (pin) =>
    ((await register(GPFSEL0 + 4 * Math.floor(pin / 10))) >> (3 * (pin % 10))) & 7;
  const publish = (topic, payload) =>
    run(`chroot ${root} mosquitto_pub -h 127.0.0.1 -t ${topic} -m ${payload}`);

  const leds = [
    { name: 'hall', pin: high },
    { name: 'door', pin: low, level: 'low' },
  ];
  const settings = JSON.stringify({ state_dir: `/tmp/${high}`, leds });
  await run(`echo '${settings}' >${root}/etc/embled/embled.yaml`);
  expect([await functionOf(high), await functionOf(low)]).toEqual([INPUT, INPUT]);

  const start = `chroot ${root} /usr/bin/env LD_PRELOAD=/gpiomem.so embled run`;
  const pid = await run(`: >/tmp/log; ${start} >/tmp/log 2>&1 & echo $!`);
  await run(`until grep -q "online at" /tmp/log; do kill -0 ${pid} || exit; sleep 1; done`);
  expect(await run('cat /tmp/log')).toContain(`driving Raspberry Pi 3 Model B with ${backend}`);
  expect([await functionOf(high), await functionOf(low)]).toEqual([OUTPUT, OUTPUT]);
  expect(await levels()).toEqual([0, 1]);

  await publish('embled/hall/mode', 'on');
  await expect.poll(levels).toEqual([1, 1]);
  await publish('embled/door/mode', 'blink_slow');
  for (const level of [0, 1, 0]) await expect.poll(levels).toEqual([1, level]);

  await run(`kill ${pid}; while grep -qs "^State:.[RSD]" /proc/${pid}/status; do sleep 1; done`);
  expect(await levels()).toEqual([0, 1]);
}

it('installs on a Pi 3, 64-bit and 32-bit, where a publish reaches the registers through each addon', async () => {
  const pi = await boot();
  await pi.run('touch /dev/gpiomem');
  for (const architecture of ['arm64', 'armhf']) {
    expect(await pi.run(`chroot /${architecture} /usr/bin/dpkg --print-architecture`)).toBe(architecture);
    await pi.run(`chroot /${architecture} /usr/bin/dpkg --install /embled.deb`);
  }
  await drive(pi, '/arm64', 'rpio', [17, 27]);
  await drive(pi, '/armhf', 'rpio', [22, 23]);

  // With an addon for rpio that does not fit, the agent falls back to gpiochip, which koffi's addon reaches.
  await pi.run(
    `mv /arm64${ADDON} /tmp && mv /armhf${ADDON} /arm64${ADDON} && mv /tmp/rpio.node /armhf${ADDON}`,
  );
  const fallBack = 'gpiochip, as rpio is not built for this Node.js';
  await drive(pi, '/arm64', fallBack, [24, 25]);
  await drive(pi, '/armhf', fallBack, [5, 6]);
});
