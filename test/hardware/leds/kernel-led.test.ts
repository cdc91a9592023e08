// On look-alike files. test/kernel has the real LED class.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { raspberryPi } from '../../../src/hardware/board.ts';
import { systemLight } from '../../../src/hardware/kinds/system.ts';
import { findKernelLed } from '../../../src/hardware/leds/kernel-led.ts';
import { scratch } from '../../support/scratch.ts';
import { cells, tree } from '../files.ts';

const led = (name, steps = 1) => ({
  [`${name}/brightness`]: '0\n',
  [`${name}/max_brightness`]: `${steps}\n`,
  [`${name}/trigger`]: 'none [mmc0] heartbeat\n',
});

const open = (classFolder, stateDir, { board = null, duties = [1] } = {}) =>
  systemLight({ driver: 'system', name: 'ACT', autoLevel: true }, classFolder)
    .driverOn({ board, stateDir })
    .open(duties);

describe('a kernel LED', () => {
  it.each([
    ['act', 'ACT'],
    ['ACT', 'led0'],
    ['led0', 'ACT'],
    ['PWR', 'led1'],
  ])('is found as %s where the kernel calls it %s', (typed, name) => {
    expect(findKernelLed(typed, tree({ ...led(name), ...led('mmc0::') })).name).toBe(name);
  });

  it.each(['ACK', '../ACT', 'ACT/', '', 'constructor'])(
    'is not found as %j, and the message lists the LEDs',
    (typed) => {
      expect(() => findKernelLed(typed, tree({ ...led('ACT'), ...led('PWR') }))).toThrow(
        'use one of ACT, PWR',
      );
    },
  );

  it.each([
    [1, 'leds_pwm', false],
    [255, 'leds_pwm', true],
    [255, 'leds-gpio', false],
  ])('with %i steps and the driver %s is dimmable: %s', (steps, driver, dimmable) => {
    const folder = tree({ ...led('ACT', steps), 'ACT/device/uevent': `DRIVER=${driver}\nOF_NAME=leds\n` });
    expect(findKernelLed('ACT', folder).dimmable).toBe(dimmable);
  });

  it('gets its trigger back even when no note can be written', () => {
    const folder = tree({ ...led('ACT'), file: '' });
    const output = open(folder, join(folder, 'file'));
    expect(readFileSync(join(folder, 'ACT/trigger'), 'utf8')).toBe('none');
    output.close();
    expect(readFileSync(join(folder, 'ACT/trigger'), 'utf8')).toBe('mmc0');
  });

  it('gets back a trigger that was set after a killed run, not the noted one', () => {
    const [folder, stateDir] = [tree(led('ACT')), scratch()];
    open(folder, stateDir);
    writeFileSync(join(folder, 'ACT/trigger'), 'none mmc0 [heartbeat]\n');
    open(folder, stateDir).close();
    expect(readFileSync(join(folder, 'ACT/trigger'), 'utf8')).toBe('heartbeat');
  });

  it('gets its trigger back when the first write fails', () => {
    const folder = tree({ 'ACT/trigger': 'none [mmc0]\n' });
    expect(() => open(folder, scratch())).toThrow('is not there');
    expect(readFileSync(join(folder, 'ACT/trigger'), 'utf8')).toBe('mmc0');
  });

  it.each([
    ['Raspberry Pi 5 Model B Rev 1.0', 'rp1', 1, '0'],
    ['Raspberry Pi Compute Module 5 Rev 1.0', 'rp1', 1, '0'],
    ['Raspberry Pi 500 Rev 1.0', 'rp1', 1, '0'],
    ['Raspberry Pi 5 Model B Rev 1.0', 'rp1', 0, '1'],
    ['Raspberry Pi Zero W Rev 1.1', 'bcm', 1, '1'],
  ])(
    'lights ACT on a %s (%s) whose active-low flag is %i by writing %s',
    (model, controller, flag, written) => {
      const folder = tree({
        ...led('ACT'),
        'ACT/device/of_node/led-a/label': 'PWR\0',
        'ACT/device/of_node/led-a/gpios': cells(5, 44, 1 - flag),
        'ACT/device/of_node/led-b/label': 'ACT\0',
        'ACT/device/of_node/led-b/gpios': cells(6, 9, flag),
      });
      open(folder, scratch(), { board: raspberryPi(controller, model) }).close();
      expect(readFileSync(join(folder, 'ACT/brightness'), 'utf8').trim()).toBe(written);
    },
  );

  it.each([
    ['white red green blue', [1, 0.5, 0], '0 200 100 0'],
    ['red green blue', [0.5], '100 100 100'],
    ['amber white', [0.5], '100 100'],
  ])('with the colours %s shows %j as %s', (colors, duties, intensity) => {
    const folder = tree({ ...led('ACT', 200), 'ACT/multi_index': `${colors}\n`, 'ACT/multi_intensity': '' });
    open(folder, scratch(), { duties }).close();
    const read = (file) => readFileSync(join(folder, 'ACT', file), 'utf8').trim();
    expect([read('multi_intensity'), read('brightness')]).toEqual([intensity, '200']);
  });
});
