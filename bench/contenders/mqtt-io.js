import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOST } from '../support/net.js';
import { PYTHON, pythonVersionOf } from '../support/peers.js';
import { PIN } from '../support/rig.js';
import { programFile } from '../support/stage.js';

/** @type {import('../support/rig.js').Contender} */
export const mqttIo = {
  name: 'mqtt-io',
  version: pythonVersionOf('mqtt-io'),
  commandTopic: 'mqtt-io/output/led/set',
  stateTopic: 'mqtt-io/output/led',
  prepare({ folder, port }) {
    const file = join(folder, 'mqtt-io.json');
    const settings = {
      mqtt: {
        host: HOST,
        port,
        topic_prefix: 'mqtt-io',
        status_payload_running: 'online',
      },
      gpio_modules: [{ name: 'pi', module: 'tap' }],
      digital_outputs: [
        { name: 'led', module: 'pi', pin: PIN, on_payload: 'on', off_payload: 'off', retain: true },
      ],
      // By default it logs each command, which none of the others does.
      logging: { version: 1, loggers: { mqtt_io: { level: 'WARNING' } } },
    };
    writeFileSync(file, JSON.stringify(settings));
    return [PYTHON, programFile('mqtt-io.py'), file];
  },
};
