import { expect, test } from 'vitest';
import { install } from '../../support/embled.ts';
import { blinks, duty, level } from '../pins.ts';
import { BUILD, DESK, HALL, setUp } from './rig.ts';

const ODD = `Tür {{ "x" }} 'y' \\`;
const FRONT_DOOR = 'statestream/binary_sensor/front_door/state';
const DO_NOT_DISTURB = 'statestream/input_boolean/do_not_disturb/state';
const ALERTS = [
  { name: 'door', label: 'Back door', leds: 'hall' },
  { name: ODD, label: '{{ 1 + 1 }}', leds: 'build' },
  { name: 'hass_down', leds: 'hall', when: { topic: 'homeassistant/status', is: 'offline' } },
  { name: 'node_down', leds: 'build', color: 'blue', when: { topic: 'embled/+/status', is: 'offline' } },
  { name: 'open', leds: 'porch', mode: 'on', when: { topic: FRONT_DOOR, is: 'on' } },
  { name: 'busy', leds: 'office', mode: 'on', when: { topic: DO_NOT_DISTURB, is: 'on' } },
];
const LEDS = [
  { ...HALL, label: 'By the stairs' },
  DESK,
  BUILD,
  { name: 'porch', pin: 5 },
  { name: 'office', pin: 6 },
];

test('switches, buttons and Statestream raise and clear alerts, and LEDs show who has died', async () => {
  const { broker, pi, client, hass, entity, turn, rgb, expectPeace } = await setUp(
    { leds: LEDS, alerts: ALERTS, night: { brightness: 10 } },
    { packages: ['statestream'] },
  );
  const flip = (state, name) => hass.call(`switch.turn_${state}`, { entity_id: `switch.pi_${name}` });
  const press = (name) => hass.call('button.press', { entity_id: `button.pi_${name}` });
  const switched = (name, state) => entity(`switch.pi_${name}`).toMatchObject({ state });

  // A label changes what people see, and no entity id.
  await entity('switch.pi_door').toMatchObject({ friendly_name: 'pi Back door' });
  await entity('switch.pi_tur_x_y').toMatchObject({ friendly_name: 'pi {{ 1 + 1 }}' });
  await entity('sensor.pi_hall_alert').toMatchObject({ friendly_name: 'pi By the stairs alert' });
  await entity('switch.pi_node_down').toMatchObject({ friendly_name: 'pi Node down' });

  await switched('door', 'off');
  await flip('on', 'door');
  await switched('door', 'on');
  await blinks(pi, 17);
  await flip('off', 'door');
  await switched('door', 'off');
  await level(pi, 17).toBe(0);

  await flip('on', 'tur_x_y');
  await switched('tur_x_y', 'on');
  await client.publish('embled/alert/door', 'ON');
  await switched('door', 'on');
  await press('identify');
  await entity('light.pi_build').toMatchObject({ alerts: ['identify', ODD] });
  await press('clear_all_alerts');
  await switched('door', 'off');
  await entity('light.pi_build').toMatchObject({ alerts: [] });

  await turn('on', 'desk');
  await flip('on', 'night');
  await switched('night', 'on');
  await duty(pi).toBeLessThan(0.01);
  await entity('light.pi_desk').toMatchObject({ state: 'on', brightness: 255 });
  await flip('off', 'night');
  await switched('night', 'off');
  await duty(pi).toBe(1);

  const shed = await install({ name: 'shed', mqtt: { url: broker.url, base_topic: 'embled/shed' } });
  await (await shed.run()).stop('SIGKILL');
  await blinks(pi, 24);
  await switched('node_down', 'on');
  await shed.run();
  await switched('node_down', 'off');
  await rgb().toEqual([0, 0, 0]);

  // The front door opens, and its sensor drops out. The restart leaves it unknown, and switches the helper off.
  const beforeOpening = pi.writes(5).length;
  await hass.pretend('binary_sensor.front_door', 'on');
  await level(pi, 5).toBe(1);
  await hass.pretend('binary_sensor.front_door', 'unavailable');
  await expect.poll(() => client.last(FRONT_DOOR)).toBe('unavailable');
  await hass.call('input_boolean.turn_on', { entity_id: 'input_boolean.do_not_disturb' });
  await level(pi, 6).toBe(1);

  await expect.poll(() => client.last('homeassistant/status')).toBe('online');
  await hass.stop();
  await blinks(pi, 17);
  expect(client.last('embled/hall/state')).toMatchObject({ alert: 'hass_down' });
  await hass.start();
  await switched('hass_down', 'off');
  await level(pi, 17).toBe(0);

  await level(pi, 6).toBe(0);
  expect(client.last(FRONT_DOOR)).toBe('unknown');
  expect(client.last('embled/porch/state')).toMatchObject({ alert: 'open' });
  expect(pi.writes(5).slice(beforeOpening)).toEqual([1]);
  await hass.pretend('binary_sensor.front_door', 'off');
  await level(pi, 5).toBe(0);
  expectPeace();
});
