import { urlOf } from '../support/net.js';
import { PIN } from '../support/rig.js';
import { programFile } from '../support/stage.js';
import { KEEPALIVE_S } from './embled.js';

/**
 * The least that takes a command in Node.js.
 * @type {import('../support/rig.js').Contender}
 */
export const floor = {
  name: 'floor',
  version: process.versions.node,
  commandTopic: 'floor/set',
  stateTopic: 'floor/state',
  prepare: ({ port, reports, follows }) => [
    process.execPath,
    programFile('floor.js'),
    JSON.stringify({ url: urlOf(port), pin: PIN, keepalive: KEEPALIVE_S, reports, follows }),
  ],
};

/**
 * The least that keeps a rhythm in Node.js.
 * @type {import('../support/rig.js').Contender}
 */
export const timer = {
  name: 'floor',
  version: process.versions.node,
  prepare: ({ blinking }) => [process.execPath, programFile('timer.js'), ...blinking.map(String)],
};
