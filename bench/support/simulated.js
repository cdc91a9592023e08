import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../contenders/embled.js';
import { connect, hear, urlOf } from './net.js';
import { until } from './time.js';

/**
 * @typedef {object} Simulated
 * @property {number} pid
 * @property {string} stateDir
 * @property {import('mqtt').MqttClient} client One of its own, which hears its results.
 * @property {(topic: string, command: object) => Promise<number>} ask
 *   Sends a command below its base topic, and resolves to the time of the result.
 */

/**
 * The built agent on the simulator, for measures of its own work.
 * @param {import('./stage.js').Stage} stage
 * @param {number} port The broker's.
 * @param {string} base Its base topic.
 * @param {object} settings
 * @returns {Promise<Simulated>}
 */
export async function startSimulated(stage, port, base, settings) {
  const stateDir = stage.folder();
  const file = join(stage.folder(), 'embled.json');
  const places = { mqtt: { url: urlOf(port), base_topic: base }, state_dir: stateDir };
  writeFileSync(
    file,
    JSON.stringify({ backend: 'simulator', web: { enabled: false }, ...places, ...settings }),
  );
  const agent = stage.launch(base, [process.execPath, CLI, 'run', '--config', file]);
  await until(`${base} to be online`, () => agent.output.includes('online at'));

  const client = await connect(stage, port);
  client.setMaxListeners(0);
  await client.subscribeAsync(`${base}/result`);
  let lastId = 0;
  function ask(topic, command) {
    const id = ++lastId;
    const answered = hear(client, `a result from ${base}`, (heardOn, text) => {
      const result = heardOn === `${base}/result` && JSON.parse(text);
      if (result.ok === false) throw new Error(`${base} refused ${topic}: ${result.error.message}`);
      return result.id === id;
    });
    client.publish(`${base}/${topic}`, JSON.stringify({ ...command, id }));
    return answered;
  }
  return { pid: agent.child.pid, stateDir, client, ask };
}

/**
 * @param {number} count
 * @returns {{strips: object[], leds: object[]}} The settings for that many LEDs of a pixel each, named m0, m1, …
 */
export function pixelLeds(count) {
  const names = Array.from({ length: count }, (_, index) => `m${index}`);
  return { strips: [{ name: 'bar', type: 'apa102', count }], leds: [{ names, strip: 'bar' }] };
}
