import { describe, expect, it } from 'vitest';
import { selectHardware } from '../../src/hardware/select.ts';
import { keepsTheContract } from './contract.ts';
import { digital, pwm, remoteHardware, system } from './remote.ts';

describe.each([
  ['digital pins', digital, false],
  ['PWM pins', pwm, true],
])('simulated %s', (_name, wire, dimmable) => {
  keepsTheContract(
    async () => ({
      hardware: await remoteHardware({ backend: 'simulator' }),
      wirings: [wire(17), wire(4)],
      missing: wire(28),
    }),
    { dimmable, observable: false },
  );
});

describe('the simulator', () => {
  const select = () => selectHardware({ backend: 'simulator', wirings: [], stateDir: '' });

  it('lets commands claim the pins that no bus uses', async () => {
    expect((await select()).claimable).toEqual([
      4, 5, 6, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
    ]);
  });

  it('simulates any system LED', async () => {
    expect((await select()).inspect(system('ACT'), [])).toEqual({ dimmable: false });
  });
});
