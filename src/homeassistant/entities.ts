/** Each kind of entity, in the words of Home Assistant's MQTT discovery. */
import type { Led } from '../agent/led.ts';
import { NO_EFFECT } from '../protocol/light-effect.ts';
import { colorModeOf } from '../protocol/light-state.ts';
import type { Topics } from '../protocol/topics.ts';
import type { Pattern } from '../render/pattern.ts';

export interface Entity {
  platform: string;
  name: string;
  /**
   * An entity with a category is left out of a scene that is made of its device, and of actions on its area. An
   * action that names the entity still reaches it.
   */
  entity_category?: 'config' | 'diagnostic';
  [option: string]: unknown;
}

/** Time for one `info` to be missed and the next to be late. */
const SILENCE_S = 150;

/** As a string literal, a user's text cannot be a template. */
const literal = (text: string): string => JSON.stringify(text);

/** A template that renders these expressions as a JSON object. */
function json(fields: Record<string, string>): string {
  const pairs = Object.entries(fields).map((field) => field.join('='));
  return `{{dict(${pairs.join(',')})|to_json}}`;
}

/** A template that renders `ON` if this field of the message is true, or is a list with something in it. */
const onIf = (field: string): string => `{{ 'ON' if value_json.get('${field}') else 'OFF' }}`;

export function light(led: Led, effects: readonly Pattern[], topics: Topics, stateTopic: string): Entity {
  const playable = effects.filter(({ smooth }) => led.dimmable || !smooth);
  return {
    platform: 'light',
    schema: 'json',
    name: led.title,
    icon: led.spec.buzzer ? 'mdi:volume-high' : 'mdi:led-on',
    command_topic: topics.set(led.ref),
    state_topic: stateTopic,
    json_attributes_topic: stateTopic,
    json_attributes_template: json({
      topic: literal(`${topics.base}/${led.ref}`),
      dimmable: String(led.dimmable),
      showing: 'value_json.showing',
      alerts: 'value_json.alerts',
    }),
    supported_color_modes: [colorModeOf(led)],
    // Without this, Home Assistant dims a colour light by scaling its colour.
    brightness: led.dimmable || led.rgb,
    transition: led.dimmable,
    flash: true,
    effect: true,
    effect_list: [NO_EFFECT, ...playable.map(({ name }) => name)],
  };
}

export function alertSensor(led: Led, topics: Topics): Entity {
  return {
    platform: 'sensor',
    name: `${led.title} alert`,
    icon: 'mdi:alarm-light-outline',
    entity_category: 'diagnostic',
    state_topic: topics.state(led.ref),
    value_template: "{{ value_json.alert or 'none' }}",
  };
}

/** On at `online`, and off at `offline` or once `info` has stopped coming, as a broker may never send the will. */
export function connectivity(topics: Topics): Entity {
  // The retained `info` of an agent that has said `offline` is no sign of life.
  const alive =
    "value_json is mapping and 'alive_at' in value_json and this.attributes.get('status') == 'online'";
  return {
    platform: 'binary_sensor',
    name: 'Connection',
    device_class: 'connectivity',
    entity_category: 'diagnostic',
    // A sensor has one state topic, and this one must hear both `status` and `info`.
    state_topic: `${topics.base}/+`,
    value_template: `{{ value if value in ('online', 'offline') else 'online' if value_json is defined and ${alive} }}`,
    payload_on: 'online',
    payload_off: 'offline',
    off_delay: SILENCE_S,
    json_attributes_topic: topics.status,
    json_attributes_template: json({ status: 'value' }),
  };
}

/** A trigger for automations, which is no entity. */
export function offlineTrigger(topics: Topics): Record<string, unknown> {
  return {
    platform: 'device_automation',
    automation_type: 'trigger',
    type: 'went offline',
    subtype: 'agent',
    topic: topics.status,
    payload: 'offline',
    // Home Assistant ignores this in a trigger. Every release of `embled remove` knows a device by it.
    state_topic: topics.status,
  };
}

export function attentionSensor(topics: Topics): Entity {
  return {
    platform: 'binary_sensor',
    name: 'Attention',
    device_class: 'problem',
    state_topic: topics.info,
    value_template: onIf('attention'),
  };
}

export function faultSensor(topics: Topics): Entity {
  return {
    platform: 'binary_sensor',
    name: 'Fault',
    device_class: 'problem',
    entity_category: 'diagnostic',
    state_topic: topics.info,
    value_template: onIf('faults'),
    json_attributes_topic: topics.info,
    json_attributes_template: json({ faults: "value_json.get('faults', [])" }),
  };
}

export function acknowledgeButton(topics: Topics): Entity {
  return {
    platform: 'button',
    name: 'Acknowledge',
    icon: 'mdi:bell-check',
    command_topic: topics.declared(),
    payload_press: 'ACK',
  };
}

export function alertSwitch(alert: string, topics: Topics): Entity {
  return {
    platform: 'switch',
    name: alert,
    icon: 'mdi:alarm-light',
    entity_category: 'config',
    command_topic: topics.declared(alert),
    state_topic: topics.alerts,
    value_template: `{{ 'ON' if value_json | selectattr('name', 'eq', ${literal(alert)}) | selectattr('raised') | list else 'OFF' }}`,
  };
}

export function identifyButton(alert: string, topics: Topics): Entity {
  return {
    platform: 'button',
    name: 'Identify',
    device_class: 'identify',
    entity_category: 'diagnostic',
    command_topic: topics.declared(alert),
    payload_press: 'ON',
  };
}

export function clearAllButton(topics: Topics): Entity {
  return {
    platform: 'button',
    name: 'Clear all alerts',
    icon: 'mdi:alarm-light-off',
    entity_category: 'config',
    command_topic: topics.declared(),
    payload_press: 'OFF',
  };
}

export function nightSwitch(topics: Topics): Entity {
  return {
    platform: 'switch',
    name: 'Night',
    icon: 'mdi:weather-night',
    entity_category: 'config',
    command_topic: topics.night,
    state_topic: topics.info,
    value_template: onIf('night'),
  };
}
