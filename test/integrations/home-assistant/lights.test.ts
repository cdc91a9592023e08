import { expect, test } from 'vitest';
import { blinks, duty, level } from '../pins.ts';
import { entitiesOf, setUp, setUpRelease } from './rig.ts';

test('the lights drive the pins', async () => {
  const { pi, hass, entity, turn, rgb, expectPeace } = await setUp();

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
  await entity('light.pi_hall').toMatchObject({ state: 'on', showing: 'on' });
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

test('after an upgrade from 0.1, and under its ACL, scenes, toggles and groups go by the lasting mode', async () => {
  const { pi, client, hass, entity, turn, rgb, expectPeace, upgrade } = await setUpRelease('0.1');
  await turn('on', 'desk', { effect: 'blink_slow', brightness: 60 });
  await entity('light.pi_desk').toMatchObject({ brightness: 60 });
  await upgrade();

  const light = (led) => entity(`light.pi_${led}`);
  const send = (topic, payload) => client.publish(`embled/kitchen/${topic}`, payload);
  const toggle = (led) => hass.call('light.toggle', { entity_id: `light.pi_${led}` });
  await light('desk').toMatchObject({ effect: 'blink_slow', brightness: 60, showing: 'blink_slow' });
  await expect.poll(hass.devices).toEqual({ pi: entitiesOf('pi', 'build', 'desk', 'hall') });
  await entity('binary_sensor.pi_connection').toMatchObject({ state: 'on' });

  // A scene is saved while an alert and a flash show.
  await send('build/mode', { durations_ms: [100, 300], color: 'lime' });
  await send('hall/alert/door', 'blink_fast');
  await send('desk/mode', { mode: 'blink_fast', brightness: 255, ttl_ms: 600_000 });
  await light('build').toMatchObject({ effect: 'custom/100,300' });
  await light('hall').toMatchObject({ state: 'off', showing: 'blink_fast', alerts: ['door'] });
  await light('desk').toMatchObject({ effect: 'blink_slow', brightness: 60, showing: 'blink_fast' });
  const snapshot_entities = ['light.pi_hall', 'light.pi_desk', 'light.pi_build'];
  await hass.call('scene.create', { scene_id: 'before', snapshot_entities });

  await turn('on', 'desk', { brightness_step: 10 });
  await light('desk').toMatchObject({ brightness: 70 });
  await toggle('hall');
  await light('hall').toMatchObject({ state: 'on', effect: 'off', showing: 'blink_fast' });
  await send('hall/alert/door', '');

  await hass.call('light.turn_on', {
    entity_id: 'light.all',
    effect: 'breathe',
    brightness: 254,
    color_name: 'blue',
  });
  await Promise.all([blinks(pi, 17), blinks(pi, 24)]);
  await entity('light.all').toMatchObject({ state: 'on', effect: 'breathe' });

  await hass.call('scene.turn_on', { entity_id: 'scene.before' });
  await light('hall').toMatchObject({ state: 'off', showing: 'off' });
  await light('desk').toMatchObject({ effect: 'blink_slow', brightness: 60, showing: 'blink_slow' });
  await light('build').toMatchObject({ effect: 'custom/100,300', rgb_color: [0, 255, 0] });
  await blinks(pi, 23);

  await toggle('build');
  await light('build').toMatchObject({ state: 'off' });
  await rgb().toEqual([0, 0, 0]);
  await toggle('build');
  await light('build').toMatchObject({ state: 'on', effect: 'custom/100,300' });

  // The blueprint that users have already copied still finds the light's topic and colour.
  const input = { entity: 'input_boolean.door', state: 'off', lights: ['light.pi_build'], alert: 'shut' };
  await hass.automate('shut', 'released/alert-while-state', input);
  await blinks(pi, 22);
  expectPeace();
});
