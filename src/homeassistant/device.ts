import * as v from 'valibot';
import type { Agent } from '../agent/agent.ts';
import { IDENTIFY } from '../agent/declared.ts';
import type { Presentation } from '../agent/options.ts';
import type { Identity } from '../protocol/reports.ts';
import type { Topics } from '../protocol/topics.ts';
import { isDynamic, isSteady, type Pattern } from '../render/pattern.ts';
import * as entity from './entities.ts';
import { lightTopicOf } from './lights.ts';

export interface DeviceOptions {
  readonly agent: Agent;
  readonly topics: Topics;
  readonly identity: Identity;
  /** Whether actions on the device's area reach its lights. */
  readonly areaControl: boolean;
}

export interface DeviceConfig {
  components: Record<string, Record<string, unknown>>;
  [option: string]: unknown;
}

/** Spells any text in the few characters that an id may have, without making two texts one. */
function slug(text: string): string {
  return text.replace(/[^a-zA-Z\d-]/gu, (character) => `_${character.codePointAt(0)?.toString(16)}_`);
}

const deviceId = (agentId: string): string => `embled_${slug(agentId)}`;

export function discoveryTopic(prefix: string, agentId: string): string {
  return `${prefix}/device/${deviceId(agentId)}/config`;
}

/** Where any agent may have announced itself: under this prefix, or another of one level. */
export function discoveryFilters(prefix: string): string[] {
  return [prefix, '+'].map((each) => `${each}/device/+/config`);
}

/** Whether this is the device of the agent under these topics, whichever id it had then. */
export function isDeviceAt(topics: Topics, config: unknown): boolean {
  const status = v.object({ state_topic: v.literal(topics.status) });
  const origin = v.object({ name: v.literal('embled') });
  return v.is(v.object({ origin, components: v.object({ status }) }), config);
}

/** Each light needs its own copy of the effects, so the profiles' names get this much of the discovery in all. */
const PROFILE_BYTES = 16_384;

/** The built-in modes, and as many profiles as fit. Home Assistant plays and reports the others too. */
function effectsOf({ profiles, leds }: Agent): Pattern[] {
  const own = new Set(profiles.own);
  let room = PROFILE_BYTES / leds.all.length;
  return profiles.all.filter((pattern) => {
    if (isSteady(pattern) || isDynamic(pattern.name)) return false;
    if (own.has(pattern)) room -= Buffer.byteLength(`"${pattern.name}",`);
    return room >= 0;
  });
}

/** An entity's key ends its unique id, and so must never change. */
type Listed = [key: string, entity: entity.Entity, presentation?: Presentation];

function entitiesOf({ agent, topics, areaControl }: DeviceOptions): Listed[] {
  const entities: Listed[] = [
    ['attention', entity.attentionSensor(topics)],
    ['acknowledge', entity.acknowledgeButton(topics)],
    ['fault', entity.faultSensor(topics)],
    ['clear_all', entity.clearAllButton(topics)],
  ];
  if (agent.night) entities.push(['night', entity.nightSwitch(topics)]);

  const effects = effectsOf(agent);
  for (const led of agent.leds.all) {
    const { name, label, buzzer } = led.spec;
    const key = slug(name?.toLowerCase() ?? `gpio${led.pin}`);
    const light = entity.light(led, effects, topics, lightTopicOf(led, agent.leds, topics));
    // Turning on a room's lights must never sound a buzzer.
    if (!areaControl || buzzer) light.entity_category = 'config';
    entities.push(
      [`${key}_light`, light, led.spec],
      [`${key}_alert`, entity.alertSensor(led, topics), { label: label && `${label} alert` }],
    );
  }

  for (const alert of agent.declared.all) {
    // Such an alert cannot be raised by hand.
    if (alert.perSource) continue;
    const key = slug(alert.name.toLowerCase());
    if (key === IDENTIFY.name) entities.push([key, entity.identifyButton(alert.name, topics), alert]);
    else entities.push([`${key}_switch`, entity.alertSwitch(alert.name, topics), alert]);
  }
  return entities;
}

/** Turns `build_failed` into `Build failed`. It changes only what Home Assistant ignores as it makes an entity id. */
function readable(name: string): string {
  return name.replaceAll('_', ' ').replace(/^[a-z]/, (first) => first.toUpperCase());
}

/** Gives an entity the name and the icon that people see, and leaves it the entity id of its plain name. */
function present(
  plain: entity.Entity,
  deviceName: string,
  { label, icon }: Presentation = {},
): entity.Entity {
  const shown = { ...plain, name: label ?? readable(plain.name), icon: icon ?? plain.icon };
  if (label === undefined) return shown;
  // Home Assistant spells this as an id. It reads `default_entity_id` from 2025.10 on, and `object_id` before that.
  const id = `${deviceName} ${plain.name}`;
  return { ...shown, default_entity_id: `${plain.platform}.${id}`, object_id: id };
}

/** The agent as one device. */
export function deviceConfig(options: DeviceOptions): DeviceConfig {
  const { agent, topics, identity } = options;
  const { id, name, version } = identity;
  const uniqueId = (key: string): string => `${deviceId(id)}:${key}`;
  const components: DeviceConfig['components'] = {
    status: entity.offlineTrigger(topics),
    // Releases up to 0.2 had this sensor under the key `status`, and its unique id stays.
    connection: { ...entity.connectivity(topics), unique_id: uniqueId('status') },
  };
  for (const [key, plain, presentation] of entitiesOf(options)) {
    const shown = present(plain, name, presentation);
    components[key] = { ...shown, unique_id: uniqueId(key), availability_topic: topics.status };
  }

  return {
    device: {
      identifiers: [deviceId(id)],
      // While another thread loads a platform, Home Assistant may skip this default, and drop the entity for lack of it.
      connections: [],
      name,
      manufacturer: 'embled',
      model:
        agent.hardware.backend === 'simulator'
          ? 'Simulator (no real pins)'
          : (agent.hardware.board ?? 'Linux'),
      sw_version: version,
    },
    origin: { name: 'embled', sw_version: version },
    qos: 1,
    components,
  };
}
