import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { install } from '../support/embled.ts';

const build = (version, folder) => {
  const cli = [process.execPath, join(folder, 'dist/cli/main.js')];
  return { version, folder, cli, install: (settings) => install(settings, { cli }) };
};

export const TODAY = build('today', fileURLToPath(new URL('../..', import.meta.url)));

/** What test/release/run has built. */
export const RELEASES = [...process.env.TEST_RELEASES.matchAll(/^(\S+) (.+)$/gm)].map(([, version, folder]) =>
  build(version, folder),
);

/** The releases that have declared alerts, conditions and the night. */
export const WITH_ALERTS = RELEASES.filter(({ version }) => version !== '0.1.0');

export const ALERTS = [
  { name: 'build_failed', leds: { build: { mode: 'on', color: 'red' }, desk: 'breathe' }, priority: 40 },
  { name: 'Tür offen', leds: [17], when: { topic: 'z/door', path: 'contact', is: false } },
];

/** One of each kind, and a name that has to be escaped in an id. */
export const LEDS = [
  { pin: 4 },
  { name: 'Front door', pin: 17, level: 'low', offline: 'blink_slow' },
  { name: 'desk', pin: 18, driver: 'pwm' },
  { name: 'build', pins: { red: 22, green: 23, blue: 24 }, initial: { mode: 'on', color: 'green' } },
  { name: 'act', system: 'ACT' },
];

/** A copy without these keys, at any depth. */
export function without(keys, value) {
  return JSON.parse(JSON.stringify(value, (key, each) => (keys.includes(key) ? undefined : each)));
}

/** Sends commands that must be accepted, one after the other. */
export async function command(client, base, commands) {
  for (const [id, [topic, payload]] of commands.entries()) {
    const result = await client.ask(`${base}/${topic}`, { ...payload, id });
    if (!result.ok) throw new Error(`${topic} was refused: ${JSON.stringify(result)}`);
  }
}
