import { describe, expect, it } from 'vitest';
import { detectBoard } from '../../src/hardware/board.ts';
import { tree } from './files.ts';

const deviceTree = (model, compatible = '') => ({
  'proc/device-tree/model': `${model}\0`,
  'proc/device-tree/compatible': `${compatible}\0`,
});
const device = (name) => ({ [`sys/bus/platform/devices/${name}/uevent`]: '' });
const cpuinfo = (line) => ({ 'proc/cpuinfo': `processor\t: 0\nmodel name\t: a processor\n${line}\n` });

describe('detectBoard', () => {
  it.each([
    ['Raspberry Pi Model B Rev 1', 'bcm2835', 'bcm', 17],
    ['Raspberry Pi Model A Rev 2', 'bcm2708', 'bcm', 17],
    ['Raspberry Pi Model B Plus Rev 1.2', 'bcm2835', 'bcm', 28],
    ['Raspberry Pi Zero 2 W Rev 1.0', 'bcm2837', 'bcm', 28],
    ['Raspberry Pi 400 Rev 1.0', 'bcm2711', 'bcm', 28],
    ['Raspberry Pi 5 Model B Rev 1.0', 'bcm2712', 'rp1', 28],
    ['Raspberry Pi 500 Rev 1.0', 'bcm2712', 'rp1', 28],
    ['Raspberry Pi Compute Module 5 Rev 1.0', 'bcm2712', 'rp1', 28],
    ['Raspberry Pi of the future', 'bcm2799', 'rp1', 28],
  ])('knows a %s', (model, processor, controller, pinCount) => {
    const board = detectBoard(tree(deviceTree(model, `raspberrypi,board\0brcm,${processor}`)));
    expect(board).toMatchObject({ model, header: { controller, pins: { length: pinCount } } });
  });

  it.each([
    ['a Pi 3 by cpuinfo', cpuinfo('Model\t\t: Raspberry Pi 3 Model B Rev 1.2'), 'bcm'],
    ['a Pi 5 by cpuinfo', cpuinfo('Model\t\t: Raspberry Pi 5 Model B Rev 1.0'), 'rp1'],
    ['a Pi 4 by its GPIO device', device('fe200000.gpio'), 'bcm'],
    ['a Pi 5 by its GPIO device', device('1f000d0000.gpio'), 'rp1'],
  ])('knows %s in a container', (_name, files, controller) => {
    expect(detectBoard(tree(files))?.header?.controller).toBe(controller);
  });

  it('knows another board, in a container too', () => {
    expect(detectBoard(tree(deviceTree('Radxa ROCK 5B')))).toEqual({ model: 'Radxa ROCK 5B' });
    expect(detectBoard(tree(device('1c20800.pinctrl')))).toEqual({ model: 'an unknown board' });
  });

  it.each([
    ['a Mac', {}],
    ['a PC with a GPIO controller', { ...cpuinfo('model\t\t: 142'), ...device('INT34BB:00') }],
    ['an ARM virtual machine', deviceTree('linux,dummy-virt')],
    ['Linux on a Mac', { ...deviceTree('Apple Mac mini (M1, 2020)'), ...device('23c100000.pinctrl') }],
    ['an ARM laptop', { ...deviceTree('Lenovo ThinkPad X13s'), 'proc/device-tree/chassis-type': 'laptop\0' }],
  ])('finds no board in %s', (_name, files) => {
    expect(detectBoard(tree(files))).toBeNull();
  });
});
