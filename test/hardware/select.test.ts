import { describe, expect, it } from 'vitest';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';
import { digital, remoteHardware, system } from './remote.ts';

const PI_5 = 'Raspberry Pi 5 Model B Rev 1.0';
const ACT = { '/sys/class/leds/ACT/brightness': '0', '/sys/class/leds/ACT/trigger': 'none [mmc0]' };

describe.skipIf(!hasVirtualPi)('choosing a backend', () => {
  it('takes rpio on a Pi 4, and touches no pin', async () => {
    const pi = virtualPi();
    expect(await remoteHardware({}, pi)).toMatchObject({
      backend: 'rpio',
      board: 'Raspberry Pi 4 Model B Rev 1.4',
    });
    expect(pi.events()).toEqual([]);
  });

  it('offers only the pins of a 26-pin header on the first Pi', async () => {
    const hardware = await remoteHardware({}, virtualPi({ model: 'Raspberry Pi Model B Rev 2' }));
    expect(hardware.claimable).toEqual([4, 17, 18, 22, 23, 24, 25, 27]);
    await expect(hardware.inspect(digital(5))).rejects.toThrow(
      'no GPIO 5: use a BCM number among 2, 3, 4, 7',
    );
  });

  it('takes the simulator on a machine that is no board, even one with a GPIO chip', async () => {
    const laptop = virtualPi({ model: null, files: { '/dev/gpiochip0': '' } });
    expect(await remoteHardware({}, laptop)).toMatchObject({ backend: 'simulator', board: null });
  });

  it.each([
    [
      'a Pi without permission',
      { user: 'nobody' },
      {},
      /no permission to use \/dev\/gpiomem.*usermod -aG gpio/,
    ],
    ['a Pi with rpio unbuilt', { rpioBuilt: false }, {}, /rpio is not built.*npm rebuild rpio/],
    ['a container with no device', { container: true }, {}, /--device \/dev\/gpiochip0/],
    ['a Pi 5 with no device', { model: PI_5 }, {}, /no \/dev\/gpiochip device/],
    ['another board with no device', { model: 'Radxa ROCK 5B' }, {}, /no \/dev\/gpiochip device/],
    ['rpio on a Pi 5', { model: PI_5 }, { backend: 'rpio' }, /rpio cannot drive a Raspberry Pi 5/],
    ['rpio on a laptop', { model: null }, { backend: 'rpio' }, /rpio needs a Raspberry Pi/],
    ['rpio in a container', { container: true }, { backend: 'rpio' }, /cannot see the device tree/],
    ['rpio with a chip', {}, { backend: 'rpio', chip: 'gpiochip2' }, /remove chip/],
    ['a chip that is not there', { model: null }, { chip: 'gpiochip7' }, /\/dev\/gpiochip7 is not there/],
    ['a file that is no chip', {}, { chip: '/dev/null' }, /is not a GPIO chip/],
  ])('refuses %s, with the cause and the fix', async (_name, machine, options, message) => {
    const pi = virtualPi(machine);
    await expect(remoteHardware(options, pi)).rejects.toThrow(message);
    expect(pi.events()).toEqual([]);
  });

  it('needs no pins for system LEDs alone', async () => {
    const pi = virtualPi({ container: true, files: ACT });
    const hardware = await remoteHardware({ wirings: [system('ACT')] }, pi);
    expect(hardware).toMatchObject({ backend: 'sysfs', claimable: [] });
    expect(await hardware.inspect(system('ACT'))).toEqual({ dimmable: false });
    await expect(hardware.open(digital(17), [0])).rejects.toThrow('cannot drive');
  });

  it('still needs pins when one LED has a pin', async () => {
    const pi = virtualPi({ container: true, files: ACT });
    await expect(remoteHardware({ wirings: [system('ACT'), digital(17)] }, pi)).rejects.toThrow(
      'cannot drive',
    );
  });
});
