import { describe, expect, test } from 'vitest';
import { connectClient, retainedAt } from '../support/client.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { freePort } from '../support/process.ts';
import { ALERTS, LEDS, RELEASES, TODAY, WITH_ALERTS, without } from './support.ts';

/** What is worded for people, or new at each start. */
const FREE = ['message', 'version', 'sw_version', 'instance', 'alive_at', 'backend_reason'];

const COMMANDS = [
  ['4/mode', { mode: 'EMBLED_MODE_BLINK_FAST' }],
  ['GPIO4/mode', { mode: 8, sync: 'True' }],
  ['front door/mode', { durations_ms: '[100, 200]', priority: 70, ttl_ms: '3600000' }],
  ['17/alert/door', { mode: 'pulse_double', priority: 80 }],
  ['desk/mode', { mode: 'breathe', brightness: 80, transition_ms: 10 }],
  ['build/mode', { mode: 'blink_medium', color: { r: 255, g: 0, b: 0 } }],
  ['act/set', { state: 'ON', effect: 'pulse_triple' }],
  ['profile/knock', { durations_ms: [84, 120, 80], repeat: 3 }],
  ['profile', { durations_ms: [200, 800], pin: 4 }],
  ['4/mode', { mode: 'blnk_fast' }],
  ['4/mode', { mod: 'on' }],
  ['4/mode', { mode: 'on', priority: 101 }],
  ['4/mode', { mode: 'on', brightness: 10 }],
  ['17/mode', { mode: 'on', level: 'high' }],
  ['5/mode', { mode: 'on' }],
  ['profile/off', { durations_ms: [100] }],
];

/** All that a client learns from a build in one conversation. */
async function converse(build) {
  const { url } = await startMosquitto();
  const port = await freePort();
  const embled = await build.install({
    id: 'Hall Pi',
    mqtt: { url },
    web: { enabled: true, port },
    leds: LEDS,
  });
  const client = await connectClient(url);
  await embled.run();

  const results = [];
  for (const [id, [topic, payload]] of COMMANDS.entries()) {
    results.push(await client.ask(`embled/${topic}`, { ...payload, id }));
  }
  const page = (path, options) => fetch(`http://127.0.0.1:${port}${path}`, options);
  const posted = await page('/command', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ topic: 'embled/17/alert/door', payload: '' }),
  });
  const routes = { '/command': await posted.json() };
  for (const path of ['/', '/events']) {
    const { status, headers, body } = await page(path);
    routes[path] = [status, headers.get('content-type')];
    await body.cancel();
  }
  await expect.poll(() => client.last('embled/17/state').alert).toBe(null);
  const retained = Object.entries(await retainedAt(url)).filter(([topic]) => topic.startsWith('embled/'));
  return without(FREE, { results, routes, retained: Object.fromEntries(retained) });
}

test.each(RELEASES)('a client of $version gets the same results, states and routes', async (release) => {
  const then = await converse(release);
  expect(then.results.filter(({ ok }) => ok)).toHaveLength(9);
  expect(await converse(TODAY)).toMatchObject(then);
});

/** The id that a fresh Home Assistant gives an entity: the one asked for, or else one made of the names. */
function entityId(device, { platform, name, default_entity_id = `${platform}.${device} ${name}` }) {
  const plain = default_entity_id.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  return `${platform}.${plain
    .slice(platform.length + 1)
    .match(/[a-z\d]+/g)
    .join('_')}`;
}

/** What Home Assistant's registries, and so the user's automations, hold on to. */
async function announcement(build, settings) {
  const { url } = await startMosquitto();
  const client = await connectClient(url, { filter: 'homeassistant/device/#' });
  await (await build.install({ ...settings, mqtt: { url, ...settings.mqtt }, leds: LEDS })).run();
  await expect.poll(() => client.messages).not.toEqual([]);
  const { topic, payload } = client.messages.at(-1);
  const { identifiers, name } = payload.device;
  const entities = Object.values(payload.components)
    .filter(({ unique_id }) => unique_id)
    .map((entity) => [entity.unique_id, entityId(name, entity)]);
  return { topic, identifiers, name, entities: Object.fromEntries(entities) };
}

describe.each(RELEASES)("Home Assistant's ids from $version", (release) => {
  test.each([{}, { mqtt: { base_topic: 'lab/{hostname}' } }, { id: 'Küche 1', name: 'Kitchen' }])(
    'stay with %j',
    async (settings) => {
      const then = await announcement(release, settings);
      expect(Object.keys(then.entities).length).toBeGreaterThan(LEDS.length);
      expect(await announcement(TODAY, settings)).toMatchObject(then);
    },
  );
});

test.each(WITH_ALERTS)(
  "Home Assistant's ids of alerts and the night stay as in $version",
  async (release) => {
    const settings = { alerts: ALERTS, night: {} };
    const then = await announcement(release, settings);
    expect(Object.values(then.entities).join()).toMatch(/switch\.\w+_build_failed.*switch\.\w+_night/);
    expect(await announcement(TODAY, settings)).toMatchObject(then);
  },
);
