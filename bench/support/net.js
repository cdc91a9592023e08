import { once } from 'node:events';
import { createServer } from 'node:net';
import mqtt from 'mqtt';
import { inTime, now, until } from './time.js';

export const HOST = '127.0.0.1';

/** @type {(port: number) => string} */
export const urlOf = (port) => `mqtt://${HOST}:${port}`;

/** @returns {Promise<number>} A free port, from below the range in which the kernel hands out ports to clients. */
export async function freePort() {
  let port;
  await until('a free port', () => {
    port = 10_000 + Math.floor(Math.random() * 22_000);
    const server = createServer().listen(port, HOST);
    return once(server, 'listening')
      .then(() => once(server.close(), 'close'))
      .catch(() => false);
  });
  return port;
}

/**
 * Connects the benchmark to a broker, as soon as that listens.
 * @param {import('./stage.js').Stage} stage
 * @param {number} port
 * @returns {Promise<import('mqtt').MqttClient>}
 */
export async function connect(stage, port) {
  let client;
  await until(`a broker on port ${port}`, async () => {
    client = await mqtt.connectAsync(urlOf(port), { reconnectPeriod: 0 }, false).catch(() => undefined);
    return client;
  });
  client.stream.setNoDelay();
  // A connection that breaks shows as an answer that does not come.
  client.on('error', () => {});
  stage.defer(() => client.end(true));
  return client;
}

/**
 * Resolves to the time of the first message that `wanted` accepts.
 * @param {import('mqtt').MqttClient} client
 * @param {string} what
 * @param {(topic: string, payload: string, retained: boolean) => boolean} wanted
 * @returns {Promise<number>}
 */
export function hear(client, what, wanted) {
  const heard = new Promise((resolve) => {
    client.on('message', function listen(topic, payload, { retain }) {
      const at = now();
      if (!wanted(topic, String(payload), retain)) return;
      client.off('message', listen);
      resolve(at);
    });
  });
  return inTime(what, heard);
}
