import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { install } from '../../support/embled.ts';
import { startMosquitto } from '../../support/mosquitto.ts';
import { setUp } from './rig.ts';

const MINUTE = 60_000;

// Home Assistant's timers are real here, so all that takes minutes shares this test.
test('what falls silent ends within minutes, and what lives goes on', async () => {
  const broker = await startMosquitto({ lines: ['allow_anonymous true', 'persistence true'] });
  const { client, hass, entity } = await setUp({}, { broker });
  const connection = (name) => `binary_sensor.${name}_connection`;
  const start = async (name) =>
    (await install({ name, mqtt: { url: broker.url, base_topic: `embled/${name}` } })).run();
  const [shed, loft] = [await start('shed'), await start('loft')];
  await entity(connection('loft')).toMatchObject({ state: 'on' });
  await loft.stop('SIGKILL');
  await entity(connection('loft')).toMatchObject({ state: 'off' });
  await expect.poll(() => client.last('homeassistant/status')).toBe('online');

  // The broker and the shed lose power. The broker returns with `online`, and sends no will.
  broker.program.child.kill('SIGUSR1');
  await expect.poll(() => existsSync(join(broker.folder, 'mosquitto.db'))).toBe(true);
  await broker.stop('SIGKILL');
  await shed.stop('SIGKILL');
  await entity(connection('shed')).toMatchObject({ state: 'unavailable' });
  await broker.start();
  const returned = Date.now();
  await entity(connection('shed')).toMatchObject({ state: 'on' });
  await entity('light.pi_hall').toMatchObject({ state: 'off' });
  await entity(connection('pi')).toMatchObject({ state: 'on' });
  await entity(connection('loft')).toMatchObject({ state: 'off' });

  const raise = async (automation, alert, light = 'light.pi_hall') => {
    const input = { entity: 'input_boolean.door', state: 'off', lights: [light], minutes: 1.5 };
    await hass.automate(automation, 'alert-while-state', { ...input, alert });
    await entity(light).toMatchObject({ alerts: expect.arrayContaining([alert]) });
  };
  await raise('edited', 'misspelt');
  await raise('edited', 'renamed');
  await raise('disabled', 'forgotten');
  await raise('seen', 'seen', 'light.pi_desk');
  await raise('cleared', 'cleared', 'light.pi_build');
  await hass.call('automation.turn_off', { entity_id: 'automation.disabled' });

  // The renewals of the next minutes must undo neither of these.
  await client.publish('embled/alert/seen', 'ACK');
  await client.publish('embled/build/alert/cleared', '');
  const renewals = client.all('embled/desk/alert/seen').length;

  const slowly = (check, timeout) => expect.poll(check, { timeout, interval: 1000 });
  await slowly(() => hass.entity(connection('shed')), returned + 3 * MINUTE - Date.now()).toMatchObject({
    state: 'off',
  });
  expect(client.last('embled/shed/status')).toBe('online');
  const unchangedS = `as_timestamp(now()) - as_timestamp(states.${connection('pi')}.last_changed)`;
  await slowly(() => hass.evaluate(unchangedS), MINUTE).toBeGreaterThan(155);
  await entity(connection('pi')).toMatchObject({ state: 'on' });
  await entity('light.pi_hall').toMatchObject({ alerts: ['renamed'] });
  expect(client.all('embled/desk/alert/seen').length).toBeGreaterThan(renewals);
  expect(client.last('embled/desk/state')).toMatchObject({ alert: 'seen', acknowledged: true });
  expect(client.last('embled/build/state')).toMatchObject({ alert: null });
  expect(hass.complaints().filter((entry) => !/MQTT (server|broker)/.test(entry))).toEqual([]);
});
