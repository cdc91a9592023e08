import { existsSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort, HOST } from './net.js';
import { until } from './time.js';

export const MOSQUITTO = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'mosquitto'))
  .find(existsSync);

/**
 * @typedef {object} Broker
 * @property {number} port
 * @property {import('./stage.js').Program} program
 * @property {() => Promise<void>} start Starts it again, once its program has stopped. It remembers nothing.
 */

/**
 * @param {import('./stage.js').Stage} stage
 * @returns {Promise<Broker>}
 */
export async function startMosquitto(stage) {
  const port = await freePort();
  const file = join(stage.folder(), 'mosquitto.conf');
  const settings = [
    `user ${userInfo().username}`,
    'set_tcp_nodelay true',
    // By default it drops what a slow client has beyond 1,000 messages, which is most of a burst.
    'max_queued_messages 1000000',
    'connection_messages false',
    `listener ${port} ${HOST}`,
    'allow_anonymous true',
  ];
  writeFileSync(file, `${settings.join('\n')}\n`);

  const broker = {
    port,
    async start() {
      broker.program = stage.launch('Mosquitto', [MOSQUITTO, '-c', file]);
      await until('Mosquitto to start', () => / running$/m.test(broker.program.output));
    },
  };
  await broker.start();
  return broker;
}
