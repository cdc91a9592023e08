import { expect, test } from 'vitest';
import { deviceConfig } from '../../src/homeassistant/device.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { rig } from '../agent/rig.ts';

const HALL = { name: 'hall', pin: 17 };

function componentsOf(settings, areaControl = true) {
  const { agent } = rig(settings);
  const identity = { id: 'pi', name: 'Porch Pi' };
  return deviceConfig({ agent, identity, topics: new Topics('embled'), areaControl }).components;
}

/** The entities that an action on the device's area, or a scene that is made of the device, can reach. */
const reachable = (components) =>
  Object.keys(components).filter((key) => components[key].unique_id && !components[key].entity_category);

test.each([
  [true, ['attention', 'acknowledge', 'hall_light']],
  [false, ['attention', 'acknowledge']],
])('with area_control %s, an area reaches no switch and no buzzer', (areaControl, keys) => {
  const leds = [HALL, { name: 'horn', pin: 22, buzzer: true }];
  expect(reachable(componentsOf({ leds, alerts: [{ name: 'smoke' }], night: {} }, areaControl))).toEqual(
    keys,
  );
});

test('a name is made readable, and a label replaces it but not in the entity id', () => {
  const leds = [
    { name: 'top_shelf', pin: 4 },
    { ...HALL, label: 'By the stairs', icon: 'mdi:stairs' },
  ];
  const components = componentsOf({ leds });
  expect(components.top_5f_shelf_light).toMatchObject({ name: 'Top shelf', icon: 'mdi:led-on' });
  expect(components.top_5f_shelf_light).not.toHaveProperty('default_entity_id');
  expect(components).toMatchObject({
    hall_light: {
      name: 'By the stairs',
      icon: 'mdi:stairs',
      default_entity_id: 'light.Porch Pi hall',
      object_id: 'Porch Pi hall',
    },
    hall_alert: { name: 'By the stairs alert', default_entity_id: 'sensor.Porch Pi hall alert' },
  });
});

test('the Connection sensor keeps its unique id, and has one state topic', () => {
  const { connection } = componentsOf({});
  expect(connection).toMatchObject({ unique_id: 'embled_pi:status', state_topic: 'embled/+' });
  expect(connection).not.toHaveProperty('stat_t');
});

test('an alert that shows each source on its own LED has no switch, as nobody can raise it by hand', () => {
  const when = { topic: 'embled/+/status', is: 'online' };
  const alerts = [
    { name: 'up', leds: '{source}', when },
    { name: 'door', label: 'Front door', icon: 'mdi:door', when },
  ];
  const components = componentsOf({ leds: [HALL], alerts });
  expect(components).not.toHaveProperty('up_switch');
  expect(components.door_switch).toMatchObject({ name: 'Front door', icon: 'mdi:door' });
});
