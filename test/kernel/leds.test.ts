import { describe, expect, it } from 'vitest';
import { keepsTheContract } from '../hardware/contract.ts';
import { remoteHardware, system } from '../hardware/remote.ts';
import { gpioChip, userLed, withoutPrivileges } from './devices.ts';

describe.each([1, 255])('a system LED of %i steps', (steps) => {
  keepsTheContract(
    async () => {
      gpioChip('pinctrl-rp1');
      const leds = { ACT: userLed('ACT', { steps, trigger: 'heartbeat' }), PWR: userLed('led1', { steps }) };
      const read = ({ name }) => [leds[name].trigger() === 'none' ? leds[name].brightness() / steps : null];
      const wirings = [system('ACT'), system('PWR')];
      return { hardware: await remoteHardware(), wirings, missing: system('ACK'), read };
    },
    // Once closed it follows its trigger again.
    { dimmable: steps > 1, holdsLevel: false },
  );
});

describe('a system LED', () => {
  const options = { backend: 'gpiochip', wirings: [system('ACT')] };

  it('is one LED under both its names', async () => {
    userLed('ACT');
    const hardware = await remoteHardware(options);
    await expect(hardware.inspect(system('led0'), [system('act')])).rejects.toThrow('ACT is used twice');
  });

  it('tells how to get permission, and keeps its trigger', async () => {
    const led = userLed('ACT', { trigger: 'heartbeat' });
    const hardware = await remoteHardware(options, withoutPrivileges);
    await expect(hardware.inspect(system('ACT'))).rejects.toThrow(/no permission.*udev rule/);
    await expect(hardware.open(system('ACT'), [1])).rejects.toThrow(/no permission.*udev rule/);
    expect(led.trigger()).toBe('heartbeat');
  });
});
