import { sameHint } from '../parse/values.ts';
import { SETTINGS } from './schema.ts';

const USE_URL = 'use mqtt.url, as in mqtt://broker.local:1883';

/** By section, the keys that other tools have for the same things. */
const FOREIGN: Readonly<Record<string, Record<string, string>>> = {
  '': { host: USE_URL, server: USE_URL, lights: 'use leds', outputs: 'use leds', logging: 'use log_level' },
  mqtt: {
    ...sameHint(['host', 'hostname', 'port', 'server', 'broker', 'address'], USE_URL),
    ...sameHint(['tls', 'ssl'], 'start mqtt.url with mqtts://'),
    ...sameHint(['topic', 'topic_prefix', 'prefix'], 'use mqtt.base_topic'),
    version: 'use mqtt.protocol',
    pass: 'use mqtt.password',
    login: 'use mqtt.username',
  },
  broker: { url: `this section is the embedded broker; for another, ${USE_URL}` },
  homeassistant: { enabled: 'use homeassistant.discovery', discovery_prefix: 'use homeassistant.prefix' },
  web: { password: 'use web.token' },
};

/** The way out for a key that is wrong in a section: it is another tool's, has lost its indentation, or is a path. */
export function hintsFor(section: string): Record<string, string> {
  const hints: Record<string, string> = {};
  for (const path of SETTINGS.keys()) {
    const [first = '', key] = path.split('.');
    if (key === undefined) hints[first] = 'it belongs at the top level, with no indentation';
    else if (first !== section) hints[key] ??= `it belongs under "${first}:", indented`;
    if (key !== undefined) hints[path] = `write "${key}:" on a line of its own, indented under "${first}:"`;
  }
  return { ...hints, ...FOREIGN[section] };
}
