import { scratch } from './scratch.ts';
import { virtualPi as virtualPiInFolder } from './virtual-pi/index.js';

export { hasVirtualPi } from './virtual-pi/index.js';

/** A virtual Raspberry Pi that lasts as long as the current test. */
export function virtualPi(options = {}) {
  return virtualPiInFolder({ ...options, folder: options.folder ?? scratch() });
}
