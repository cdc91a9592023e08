import { expect, test } from 'vitest';
import { install } from '../../support/embled.ts';
import { complete } from '../../support/process.ts';
import { blinks } from '../pins.ts';
import { BUILD, cliOf, entitiesOf, setUp } from './rig.ts';

test('the entities follow the agent, through its death and a restart of Home Assistant', async () => {
  const { pi, embled, agent, client, hass, entity } = await setUp();

  await entity('sensor.pi_hall_alert').toMatchObject({ state: 'none' });
  await client.publish('embled/17/alert/door', 'pulse_double');
  await entity('light.pi_hall').toMatchObject({ state: 'off', showing: 'pulse_double' });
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
  await client.publish('embled/shed/18/mode', 'off');
  await entity('light.shed_gpio_18').toMatchObject({ supported_color_modes: ['onoff'] });
  await client.publish('embled/shed/18/mode', { brightness: 30, driver: 'pwm' });
  await entity('light.shed_gpio_18').toMatchObject({
    color_mode: 'brightness',
    brightness: 30,
    dimmable: true,
  });

  await agent.stop();
  const odd = { name: 'Küche {{ "x" }}', system: 'ACT' };
  embled.configure({ leds: [{ ...BUILD, name: 'hall', initial: { color: 'red' } }, odd] });
  const restarted = await embled.run();
  await devices().toEqual({
    pi: entitiesOf('pi', 'hall', 'kuche_x'),
    shed: entitiesOf('shed', 'gpio_17', 'gpio_18'),
  });
  await entity('light.pi_hall').toMatchObject({ color_mode: 'rgb', rgb_color: [255, 0, 0] });
  await entity('light.pi_kuche_x').toMatchObject({ state: 'off', topic: `embled/${odd.name}` });

  // With no room to write a file, the kernel's LED fails.
  const limit = (bytes) => complete(['prlimit', `--pid=${restarted.child.pid}`, `--fsize=${bytes}:`]);
  await entity('binary_sensor.pi_fault').toMatchObject({ state: 'off', faults: [] });
  await limit(0);
  await hass.call('light.turn_on', { entity_id: 'light.pi_kuche_x' });
  await entity('light.pi_kuche_x').toMatchObject({ state: 'unknown' });
  await entity('binary_sensor.pi_fault').toMatchObject({
    state: 'on',
    faults: expect.arrayContaining([expect.stringContaining('Küche')]),
  });
  await limit('unlimited');
  await entity('light.pi_kuche_x').toMatchObject({ state: 'on' });
  await entity('binary_sensor.pi_fault').toMatchObject({ state: 'off' });

  await otherAgent.stop();
  const released = await install(
    { mqtt: { url: broker.url, base_topic: 'embled/shed' } },
    { cli: cliOf('0.1') },
  );
  expect(await released.cli('remove')).toMatchObject({ code: 0 });
  await devices().toEqual({ pi: entitiesOf('pi', 'hall', 'kuche_x') });
  expect(await hass.evaluate("[device_id('shed'), integration_entities('mqtt') | count]")).toEqual([
    null,
    10,
  ]);
  expect(hass.complaints()).toEqual([]);
});

test('a new base topic keeps the entities and the state, and a large agent can take the old one', async () => {
  const { broker, pi, embled, agent, client, hass, entity, turn, expectPeace } = await setUp();
  await turn('on', 'desk', { effect: 'blink_slow', brightness: 60 });
  await entity('light.pi_desk').toMatchObject({ brightness: 60 });
  await agent.stop();
  embled.configure({ mqtt: { url: broker.url, base_topic: 'embled/porch' } });
  await embled.run();
  await entity('light.pi_desk').toMatchObject({
    topic: 'embled/porch/desk',
    effect: 'blink_slow',
    brightness: 60,
  });
  await entity('binary_sensor.pi_connection').toMatchObject({ state: 'on' });
  await turn('on', 'hall', { effect: 'blink_fast' });
  await blinks(pi, 17);
  for (const topic of ['embled/info', 'embled/light:brightness:desk/state'])
    await expect.poll(() => client.last(topic)).toBe('');
  expect(await hass.devices()).toEqual({ pi: entitiesOf('pi', 'build', 'desk', 'hall') });

  const large = await install({
    name: 'wall',
    mqtt: { url: broker.url },
    strips: [{ name: 'bar', type: 'ws2812', count: 320 }],
    leds: Array.from({ length: 320 }, (_, pixel) => ({ name: `led${pixel}`, strip: 'bar', pixels: pixel })),
    profiles: Array.from({ length: 180 }, (_, index) => ({
      name: `rhythm ${index}`,
      durations_ms: [100, 100 + index],
    })),
    limits: { leds: 320, profiles: 180 },
  });
  await large.run();
  await entity('light.wall_led319').toMatchObject({
    state: 'off',
    effect_list: expect.not.arrayContaining(['rhythm 179']),
  });
  await hass.call('light.turn_on', { entity_id: 'light.wall_led319', effect: 'rhythm 179' });
  await entity('light.wall_led319').toMatchObject({ effect: 'rhythm 179', showing: 'rhythm 179' });
  expectPeace();
});
