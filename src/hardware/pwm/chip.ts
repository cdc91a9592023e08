import { basename, join } from 'node:path';
import { openChannels } from '../channel.ts';
import { type ChipNames, type PinChip, pickChip } from '../chips.ts';
import { HardwareError } from '../hardware.ts';
import { children, readText, realPath } from '../sysfs.ts';
import { kernelPwm } from './kernel-pwm.ts';
import { holdersOf, nodeOf, PWM_CLASS } from './routes.ts';

interface PwmChip extends ChipNames {
  readonly folder: string;
  readonly channels: number;
}

export function listPwmChips(classFolder = PWM_CLASS): PwmChip[] {
  return children(classFolder).map((folder) => {
    const device = basename(realPath(join(folder, 'device')) ?? folder);
    // An I²C chip has a name, such as pca9685-pwm. A part of the processor goes by its address.
    const label = readText(join(folder, 'device/name'))?.replace(/-pwm$/, '') ?? device;
    // The 17th channel of a PCA9685 is all the others at once.
    const channels = label === 'pca9685' ? 16 : Number(readText(join(folder, 'npwm')));
    return { name: basename(folder), label, device, folder, channels };
  });
}

/** A chip of the kernel's PWM class, whose channels stand for pins. */
export function pwmChip(wanted: string, classFolder = PWM_CLASS): PinChip {
  const name = basename(wanted).replace(/^(pca9685)(a|-pwm)\b/i, '$1');
  const { folder, label, channels } = pickChip(name, listPwmChips(classFolder), 'PWM');
  const node = nodeOf(join(folder, 'device'));
  const holders = node ? holdersOf(node, classFolder) : undefined;
  const kind = readText(join(node ?? folder, 'compatible')) === 'pwm-gpio' ? 'software' : 'hardware';

  function pwmOf(channel: number) {
    if (channel >= channels) {
      throw new HardwareError(`${label} has no channel ${channel}: use a number from 0 to ${channels - 1}`);
    }
    return kernelPwm({ chip: folder, channel, kind, holder: holders?.get(channel) });
  }

  return {
    path: folder,
    check(pins) {
      for (const pin of pins) pwmOf(pin).channelOf(pin);
    },
    open: (pins, duties) => ({
      ...openChannels(pins, duties, (pin, duty) => pwmOf(pin).open(pin, duty)),
      path: folder,
    }),
  };
}
