import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { SCHEMA } from '../../dist/config/schema.js';
import { VERSION } from '../../dist/util/version.js';
import { freePort, urlOf } from '../support/net.js';
import { PIN } from '../support/rig.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** The agent's default, which the floor is given too. */
export const KEEPALIVE_S = SCHEMA.mqtt.keepalive_s.default;

/**
 * The built program. Its settings say where things are, and leave all else at the default.
 * @type {import('../support/rig.js').Contender}
 */
export const embled = {
  name: 'embled',
  version: VERSION,
  commandTopic: `embled/${PIN}/mode`,
  stateTopic: `embled/${PIN}/state`,
  async prepare({ folder, port, embedded, follows, blinking = [] }) {
    const file = join(folder, 'embled.yaml');
    const settings = {
      ...(embedded ? { broker: { port } } : { mqtt: { url: urlOf(port) } }),
      state_dir: join(folder, 'state'),
      web: { port: await freePort() },
      leds: [...blinking, PIN].map((pin) => ({ pin })),
      alerts: follows && [
        { name: 'door', mode: 'on', when: { topic: 'embled/sensor', path: 'contact', is: false } },
      ],
    };
    writeFileSync(file, stringify(settings));
    return [process.execPath, CLI, 'run', '--config', file];
  },
};
