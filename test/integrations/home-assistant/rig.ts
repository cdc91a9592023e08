import { join } from 'node:path';
import { expect } from 'vitest';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';
import { passwordFile, startMosquitto } from '../../support/mosquitto.ts';
import { virtualPi } from '../../support/virtual-pi.ts';
import { startHomeAssistant } from './hass.ts';

const RELEASES = { 0.1: process.env.TEST_RELEASE_0_1, 0.2: process.env.TEST_RELEASE_0_2 };
export const cliOf = (release) => [process.execPath, join(RELEASES[release], 'dist/cli/main.js')];
export const loginOf = (username) => ({ username, password: 'secret' });

export const HALL = { name: 'hall', pin: 17 };
export const DESK = { name: 'desk', pin: 18, driver: 'pwm' };
export const BUILD = { name: 'build', pins: { red: 22, green: 23, blue: 24 } };

export const entitiesOf = (device, ...leds) => [
  `binary_sensor.${device}_attention`,
  `binary_sensor.${device}_connection`,
  `binary_sensor.${device}_fault`,
  `button.${device}_acknowledge`,
  `button.${device}_clear_all_alerts`,
  `button.${device}_identify`,
  ...leds.map((led) => `light.${device}_${led}`),
  ...leds.map((led) => `sensor.${device}_${led}_alert`),
];

/** An agent named pi with one LED of each kind, and a Home Assistant that has found it. */
export async function setUp(settings = {}, { broker, login, cli, packages } = {}) {
  broker ??= await startMosquitto();
  const pi = virtualPi({ files: { '/sys/class/leds/ACT/brightness': '0' } });
  const usual = { name: 'pi', mqtt: { url: broker.url }, leds: [HALL, DESK, BUILD] };
  // The release is built without rpio's addon, so it drives the simulator.
  const embled = await install({ ...usual, ...settings }, cli ? { cli } : { pi });
  const agent = await embled.run();
  const client = await connectClient(broker.url, login);
  const hass = await startHomeAssistant(broker, { login, packages });
  const entity = (id) => expect.poll(() => hass.entity(id));
  for (const { name } of [HALL, DESK, BUILD])
    await entity(`light.pi_${name}`).toMatchObject({ state: 'off' });
  const results = () => client.messages.filter(({ topic }) => topic.endsWith('/result'));
  return {
    broker,
    pi,
    embled,
    agent,
    client,
    hass,
    entity,
    turn: (state, led, data) => hass.call(`light.turn_${state}`, { entity_id: `light.pi_${led}`, ...data }),
    rgb: () => expect.poll(() => [22, 23, 24].map((pin) => pi.writes(pin).at(-1))),
    /** Neither side has had anything to object to. */
    expectPeace: () =>
      expect([
        ...hass.complaints(),
        ...results().filter(({ payload }) => !payload.ok || payload.warning),
      ]).toEqual([]),
  };
}

/** The same with a released agent, under the ACL of its release. `upgrade` puts today's agent in its place. */
export async function setUpRelease(release, more = {}) {
  const logins = await passwordFile({ kitchen: 'secret', garage: 'secret', automation: 'secret' });
  const acl = join(RELEASES[release], 'deploy/mosquitto.acl');
  const broker = await startMosquitto({ lines: [`password_file ${logins}`, `acl_file ${acl}`] });
  const mqtt = { url: broker.url, ...loginOf('kitchen'), base_topic: 'embled/kitchen' };
  const settings = { id: 'kitchen', name: 'pi', mqtt, leds: [HALL, DESK, BUILD], ...more };
  const rig = await setUp(settings, { broker, login: loginOf('automation'), cli: cliOf(release) });
  let { agent } = rig;
  async function upgrade(changes) {
    await agent.stop();
    await rig.entity('light.pi_hall').toMatchObject({ state: 'unavailable' });
    const today = await install({ ...settings, state_dir: rig.embled.stateDir, ...changes }, { pi: rig.pi });
    agent = await today.run();
  }
  return { ...rig, upgrade };
}
