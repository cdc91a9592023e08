import { expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { complete } from '../support/process.ts';
import { virtualPi } from '../support/virtual-pi.ts';
import { startHomeAssistant } from './home-assistant.ts';
import { blinks, duty, level } from './pins.ts';

const HALL = { name: 'hall', pin: 17 };
const DESK = { name: 'desk', pin: 18, driver: 'pwm' };
const BUILD = { name: 'build', pins: { red: 22, green: 23, blue: 24 } };

const entitiesOf = (device, ...leds) => [
  `binary_sensor.${device}_connection`,
  ...leds.map((led) => `light.${device}_${led}`),
  ...leds.map((led) => `sensor.${device}_${led}_alert`),
];

async function setUp() {
  const broker = await startMosquitto();
  const pi = virtualPi({ files: { '/sys/class/leds/ACT/brightness': '0' } });
  const embled = await install({ name: 'pi', mqtt: { url: broker.url }, leds: [HALL, DESK, BUILD] }, { pi });
  const agent = await embled.run();
  const client = await connectClient(broker.url);
  const hass = await startHomeAssistant(broker);
  const entity = (id) => expect.poll(() => hass.entity(id));
  for (const { name } of [HALL, DESK, BUILD])
    await entity(`light.pi_${name}`).toMatchObject({ state: 'off' });
  const rgb = () => expect.poll(() => [22, 23, 24].map((pin) => pi.writes(pin).at(-1)));
  /** Neither side has had anything to object to. */
  const expectPeace = () => expect([...hass.complaints(), ...client.all('embled/result')]).toEqual([]);
  return { broker, pi, embled, agent, client, hass, entity, rgb, expectPeace };
}

test('the lights drive the pins', async () => {
  const { pi, hass, entity, rgb, expectPeace } = await setUp();
  const turn = (state, led, data) =>
    hass.call(`light.turn_${state}`, { entity_id: `light.pi_${led}`, ...data });

  expect(await hass.devices()).toEqual({ pi: entitiesOf('pi', 'build', 'desk', 'hall') });
  await entity('light.pi_hall').toMatchObject({ supported_color_modes: ['onoff'], topic: 'embled/hall' });
  await entity('light.pi_desk').toMatchObject({ supported_color_modes: ['brightness'] });
  await entity('light.pi_build').toMatchObject({ supported_color_modes: ['rgb'] });

  await turn('on', 'hall', { effect: 'blink_fast' });
  await blinks(pi, 17);
  await entity('light.pi_hall').toMatchObject({ state: 'on', effect: 'blink_fast' });
  await turn('on', 'hall', { effect: 'off' });
  await entity('light.pi_hall').toMatchObject({ state: 'on', effect: 'off' });
  await level(pi, 17).toBe(1);

  await turn('on', 'hall', { flash: 'short' });
  await blinks(pi, 17);
  await entity('light.pi_hall').toMatchObject({ state: 'on', effect: 'off' });
  await level(pi, 17).toBe(1);
  await turn('off', 'hall', { transition: 2 });
  await level(pi, 17).toBe(0);

  await turn('on', 'desk');
  await duty(pi).toBe(1);
  await turn('on', 'desk', { brightness: 128 });
  await duty(pi).toBeCloseTo(0.2, 1);
  await turn('on', 'desk', { effect: 'breathe' });
  await turn('on', 'desk', { brightness: 200 });
  await entity('light.pi_desk').toMatchObject({ effect: 'breathe', brightness: 200 });
  await turn('on', 'desk', { effect: 'off', brightness: 255 });
  await duty(pi).toBe(1);
  const beforeFade = pi.events().length;
  await turn('off', 'desk', { transition: 2 });
  await duty(pi).toBe(0);
  expect(pi.events().length - beforeFade).toBeGreaterThan(5);

  await turn('on', 'build', { color_name: 'yellow', brightness: 40 });
  await rgb().toEqual([1, 1, 0]);
  await entity('light.pi_build').toMatchObject({ rgb_color: [255, 255, 0], brightness: 255 });
  await turn('on', 'build', { color_name: 'blue', flash: 'short' });
  await blinks(pi, 24);
  await rgb().toEqual([1, 1, 0]);
  expectPeace();
});

test('the entities follow the agent, through its death and a restart of Home Assistant', async () => {
  const { pi, embled, agent, client, hass, entity } = await setUp();

  await entity('sensor.pi_hall_alert').toMatchObject({ state: 'none' });
  await client.publish('embled/17/alert/door', 'pulse_double');
  await entity('light.pi_hall').toMatchObject({ state: 'on', effect: 'pulse_double' });
  await entity('sensor.pi_hall_alert').toMatchObject({ state: 'door' });
  await client.publish('embled/17/alert/door', '');
  await entity('sensor.pi_hall_alert').toMatchObject({ state: 'none' });
  await client.publish('embled/build/mode', { mode: 'on', color: 'cyan' });
  await entity('light.pi_build').toMatchObject({ state: 'on', rgb_color: [0, 255, 255] });

  await agent.stop('SIGKILL');
  for (const id of ['light.pi_hall', 'sensor.pi_hall_alert'])
    await entity(id).toMatchObject({ state: 'unavailable' });
  await entity('binary_sensor.pi_connection').toMatchObject({ state: 'off' });
  await embled.run();
  await entity('light.pi_hall').toMatchObject({ state: 'off' });

  await hass.stop();
  await client.publish('embled/desk/mode', { mode: 'blink_slow', brightness: 90 });
  await hass.start();
  await entity('light.pi_desk').toMatchObject({ state: 'on', effect: 'blink_slow', brightness: 90 });
  expect(await hass.devices()).toEqual({ pi: entitiesOf('pi', 'build', 'desk', 'hall') });

  await client.publish('embled/profile/Knock knock', { durations_ms: [50, 50] });
  await entity('light.pi_hall').toMatchObject({ effect_list: expect.arrayContaining(['Knock knock']) });
  await hass.call('light.turn_on', { entity_id: 'light.pi_hall', effect: 'Knock knock' });
  await blinks(pi, 17);
  expect(hass.complaints()).toEqual([]);
});

test('LEDs and agents come, fail and go', async () => {
  const { broker, embled, agent, client, hass, entity } = await setUp();
  const devices = () => expect.poll(() => hass.devices());
  const other = await install({ name: 'shed', mqtt: { url: broker.url, base_topic: 'embled/shed' } });
  const otherAgent = await other.run();
  await devices().toMatchObject({ shed: entitiesOf('shed') });
  await client.publish('embled/shed/17/mode', 'on');
  await entity('light.shed_gpio_17').toMatchObject({ state: 'on' });

  await agent.stop();
  const odd = { name: 'Küche {{ "x" }}', system: 'ACT' };
  embled.configure({ leds: [{ ...HALL, pin: 4 }, odd] });
  const restarted = await embled.run();
  await devices().toEqual({ pi: entitiesOf('pi', 'hall', 'kuche_x'), shed: entitiesOf('shed', 'gpio_17') });
  await entity('light.pi_kuche_x').toMatchObject({ state: 'off', topic: `embled/${odd.name}` });

  // With no room to write a file, the kernel's LED fails.
  const limit = (bytes) => complete(['prlimit', `--pid=${restarted.child.pid}`, `--fsize=${bytes}:`]);
  await limit(0);
  await hass.call('light.turn_on', { entity_id: 'light.pi_kuche_x' });
  await entity('light.pi_kuche_x').toMatchObject({ state: 'unknown' });
  await limit('unlimited');
  await entity('light.pi_kuche_x').toMatchObject({ state: 'on' });

  await otherAgent.stop();
  expect(await other.cli('remove')).toMatchObject({ code: 0 });
  await devices().toEqual({ pi: entitiesOf('pi', 'hall', 'kuche_x') });
  expect(await hass.evaluate("[device_id('shed'), states.light | list | count]")).toEqual([null, 2]);
  expect(hass.complaints()).toEqual([]);
});

test('the alert blueprint keeps an alert up while the door is open, whoever restarts', async () => {
  const { pi, embled, agent, client, hass, entity, rgb, expectPeace } = await setUp();
  const door = (state) => hass.call(`input_boolean.turn_${state}`, { entity_id: 'input_boolean.door' });
  const alert = (state) => entity('sensor.pi_hall_alert').toMatchObject({ state });
  await client.publish('embled/hall/mode', 'on');

  await door('on');
  const lights = ['light.pi_hall', 'light.pi_build'];
  await hass.automate('alert-while-state', { entity: 'input_boolean.door', lights, alert: 'door' });
  await blinks(pi, 17);
  await blinks(pi, 22);
  expect(pi.writes(23)).not.toContain(1);
  await door('off');
  await alert('none');
  await level(pi, 17).toBe(1);
  await rgb().toEqual([0, 0, 0]);
  await door('on');
  await alert('door');

  await agent.stop();
  await alert('unavailable');
  await door('off');
  await embled.run();
  await alert('none');
  await level(pi, 17).toBe(1);

  await door('on');
  await alert('door');
  await hass.stop();
  await client.publish('embled/hall/alert/door', '');
  await expect.poll(() => client.last('embled/hall/state').alert).toBe(null);
  await hass.start();
  await alert('door');
  await blinks(pi, 17);
  expectPeace();
});

test('the flash blueprint flashes and goes back', async () => {
  const { pi, client, hass, entity, rgb, expectPeace } = await setUp();
  await client.publish('embled/build/mode', { mode: 'on', color: 'red' });
  await hass.automate('flash-on-event', {
    event: [{ trigger: 'state', entity_id: 'input_boolean.door', to: 'on' }],
    lights: ['light.pi_hall', 'light.pi_build'],
  });
  await hass.call('input_boolean.turn_on', { entity_id: 'input_boolean.door' });
  await Promise.all([blinks(pi, 17), blinks(pi, 24)]);
  await entity('light.pi_build').toMatchObject({ effect: 'off', rgb_color: [255, 0, 0] });
  await entity('light.pi_hall').toMatchObject({ state: 'off' });
  await rgb().toEqual([1, 0, 0]);
  await level(pi, 17).toBe(0);
  expectPeace();
});
