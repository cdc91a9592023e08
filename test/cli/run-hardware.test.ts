import { expect, it } from 'vitest';
import { withArmv6 } from '../hardware/remote.ts';
import { install } from '../support/embled.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';

it.skipIf(!hasVirtualPi)(
  'exits with the code that systemd does not restart when no addon fits a Pi Zero',
  async () => {
    const pi = withArmv6(virtualPi({ model: 'Raspberry Pi Zero W Rev 1.1', rpioBuilt: false }));
    const { code, stderr } = await (await install({}, { pi })).cli('run');
    expect(stderr).toMatch(/rpio is not built for this Node\.js.*ARMv6/);
    expect(code).toBe(2);
  },
);
