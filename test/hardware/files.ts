import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { scratch } from '../support/scratch.ts';

/** Fills a folder with files by path. `{ linkTo }` makes a symbolic link. */
export function tree(files, root = scratch()) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content.linkTo) symlinkSync(resolve(root, content.linkTo), path);
    else writeFileSync(path, content);
  }
  return root;
}

/** A device tree property of numbers. */
export function cells(...numbers) {
  return Buffer.from(Uint32Array.from(numbers).buffer).swap32();
}

/** What the pwm and pwm-2chan overlays leave below /sys, for pwmchip0 and these pins. */
export function pwmOverlay(...pins) {
  return {
    'class/pwm/pwmchip0/device/of_node': { linkTo: 'firmware/soc/pwm@7e20c000' },
    'firmware/soc/pwm@7e20c000/pinctrl-0': cells(0xf1),
    'firmware/soc/gpio@7e200000/pwm_pins/phandle': cells(0xf1),
    'firmware/soc/gpio@7e200000/pwm_pins/brcm,pins': cells(...pins),
    'firmware/soc/gpio@7e200000/unused_pins/phandle': cells(0x20),
    'firmware/soc/gpio@7e200000/unused_pins/brcm,pins': cells(12, 13, 18, 19),
  };
}

/** What the pwm-gpio overlay leaves below /sys. */
export function softwarePwmOverlay(chip, pin) {
  return { [`class/pwm/${chip}/device/of_node/gpios`]: cells(7, pin, 0) };
}
