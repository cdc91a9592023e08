import { PYTHON, pythonVersionOf } from '../support/peers.js';
import { programFile } from '../support/stage.js';

/** @type {import('../support/rig.js').Contender} */
export const gpiozero = {
  name: 'gpiozero',
  version: pythonVersionOf('gpiozero'),
  prepare: ({ blinking }) => [PYTHON, programFile('gpiozero-blink.py'), ...blinking.map(String)],
};
