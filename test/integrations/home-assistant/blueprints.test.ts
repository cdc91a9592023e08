import { expect, test } from 'vitest';
import { until } from '../../support/process.ts';
import { blinks, level } from '../pins.ts';
import { setUp } from './rig.ts';

/** The notifications that the blueprints have made. */
async function notices(hass) {
  const all = await hass.command('persistent_notification/get');
  return all.filter((each) => each.notification_id.startsWith('embled_')).map(({ message }) => message);
}

/** An MQTT light of another maker, which the blueprints' picker offers too. */
async function addForeignLight(client, entity) {
  await client.publish('homeassistant/light/lamp/config', { name: 'Lamp', command_topic: 'lamp/set' });
  await entity('light.lamp').toBeDefined();
}

test('the alert blueprint keeps an alert up while the door is open, whoever restarts', async () => {
  const { pi, embled, agent, client, hass, entity, rgb, expectPeace } = await setUp();
  const door = (state) => hass.call(`input_boolean.turn_${state}`, { entity_id: 'input_boolean.door' });
  const alert = (state) => entity('sensor.pi_hall_alert').toMatchObject({ state });
  await client.publish('embled/hall/mode', 'on');

  await door('on');
  const lights = ['light.pi_hall', 'light.pi_build'];
  await hass.automate('door', 'alert-while-state', { entity: 'input_boolean.door', lights, alert: 'door' });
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
  await hass.call('automation.turn_off', { entity_id: 'automation.door' });
  await door('off');
  await hass.call('automation.turn_on', { entity_id: 'automation.door' });
  await alert('none');

  // The desk was last used at 1%. Its smoke sensor drops out, and is still unknown after the restart.
  const desk = () => expect.poll(() => client.last('embled/desk/state'));
  const smoke = (state) => hass.pretend('binary_sensor.smoke', state);
  await client.publish('embled/desk/mode', { mode: 'on', brightness: 3 });
  await hass.automate('smoke', 'alert-while-state', {
    entity: 'binary_sensor.smoke',
    lights: ['light.pi_desk'],
    alert: 'smoke',
  });
  await smoke('on');
  await desk().toMatchObject({ alert: 'smoke', brightness: 255 });
  const sent = () => client.all('embled/desk/alert/smoke');
  const raisings = sent().length;
  await smoke('unavailable');
  await until(() => sent().length > raisings);

  await door('on');
  await alert('door');
  await client.ask('embled/alert/door', { state: 'ACK', id: 1 });
  await hass.stop();
  await expect.poll(() => sent().at(-1)).toMatchObject({ mode: 'blink_fast', ttl_ms: null });
  await client.publish('embled/hall/alert/door', '');
  await expect.poll(() => client.last('embled/hall/state').alert).toBe(null);
  await hass.start();
  await alert('door');
  await blinks(pi, 17);
  await expect.poll(() => sent().at(-1)).toMatchObject({ ttl_ms: 600_000 });
  expect(client.last('embled/build/state')).toMatchObject({ alert: 'door', acknowledged: true });
  expect(sent().filter((command) => command.clear)).toEqual([]);
  await smoke('off');
  await desk().toMatchObject({ alert: null, brightness: 3 });

  expect(await notices(hass)).toEqual([]);
  await addForeignLight(client, entity);
  await hass.automate('foreign', 'alert-while-state', {
    entity: 'input_boolean.door',
    lights: ['light.lamp', 'light.pi_desk'],
    alert: 'foreign',
  });
  await desk().toMatchObject({ alert: 'foreign' });
  await expect.poll(() => notices(hass)).toEqual([expect.stringMatching(/"foreign".*: light\.lamp\./)]);
  expectPeace();
});

test('the flash blueprint flashes brightly and goes back, and a low priority waits below a high one', async () => {
  const { pi, client, hass, entity, rgb, expectPeace } = await setUp();
  const when = (name) => [{ trigger: 'state', entity_id: `input_boolean.${name}`, to: 'on' }];
  const ring = (name) => hass.call('input_boolean.turn_on', { entity_id: `input_boolean.${name}` });
  await client.publish('embled/build/mode', { mode: 'on', color: 'red' });
  await client.publish('embled/desk/mode', { mode: 'on', brightness: 3 });
  const urgent = { lights: ['light.pi_desk'], mode: 'blink_slow', seconds: 600, priority: 90 };
  await hass.automate('urgent', 'flash-on-event', { event: when('bell'), ...urgent });
  await addForeignLight(client, entity);
  const lights = ['light.pi_desk', 'light.lamp', 'light.pi_hall', 'light.pi_build'];
  await hass.automate('usual', 'flash-on-event', { event: when('door'), lights });

  await ring('bell');
  await entity('light.pi_desk').toMatchObject({ showing: 'blink_slow' });
  const flashed = Promise.all([blinks(pi, 17), blinks(pi, 24)]);
  await ring('door');
  await flashed;
  await entity('light.pi_build').toMatchObject({ showing: 'on', rgb_color: [255, 0, 0] });
  await rgb().toEqual([1, 0, 0]);
  await level(pi, 17).toBe(0);
  expect(client.last('embled/desk/state')).toMatchObject({ mode: 'blink_slow', brightness: 255 });
  await expect.poll(() => notices(hass)).toEqual([expect.stringMatching(/"usual".*: light\.lamp\./)]);
  expectPeace();
});
