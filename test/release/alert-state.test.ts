import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { command, TODAY, WITH_ALERTS } from './support.ts';

/** Each alert has an LED of its own name, so that none hides another. */
const ALERTS = {
  manual: { color: 'red' },
  timed: {},
  brief: {},
  door: { when: { topic: 'z/door', path: 'contact', is: false } },
  leak: { when: { topic: 'leak/+', is: true } },
  dismissed: { when: { topic: 'z/window', is: 'open' } },
  pending: { when: { topic: 'z/fridge', is: 'open', for_ms: '1h' } },
  normal: { when: { topic: 'z/air', above: 1000 } },
  heard: { when: { topic: 'z/backup', silent_ms: '1h' } },
};
const NAMES = Object.keys(ALERTS);
const SETTINGS = {
  strips: [{ name: 'bar', type: 'ws2812', count: NAMES.length }],
  leds: NAMES.map((name, pixels) => ({ name, strip: 'bar', pixels })),
  alerts: NAMES.map((name) => ({ name, leds: [name], ...ALERTS[name] })),
  night: {},
};

const MESSAGES = [
  ['z/door', { contact: false }],
  ['leak/cellar', 'true'],
  ['leak/kitchen', 'false'],
  ['z/window', 'open'],
  ['z/fridge', 'open'],
  ['z/air', '600'],
  ['z/backup', 'monday'],
];

/** Starts a build on a broker that knows nothing. */
async function start(build, stateDir) {
  const { url } = await startMosquitto();
  const embled = await build.install({ ...SETTINGS, mqtt: { url } });
  if (stateDir) cpSync(stateDir, embled.stateDir, { recursive: true });
  const client = await connectClient(url);
  const agent = await embled.run();
  const raised = () => NAMES.filter((name) => client.last(`embled/${name}/state`)?.alert === name);
  // Results come in order, so what was sent before has been dealt with once this is answered.
  const settle = () => command(client, 'embled', Array(2).fill(['normal/alert/none', { clear: true }]));
  return { agent, client, raised, settle, stateDir: embled.stateDir };
}

/** The state folder that a release leaves with alerts in every state that it knows. */
async function store(release, more = []) {
  const { agent, client, raised, stateDir } = await start(release);
  for (const message of MESSAGES) await client.publish(...message);
  await expect.poll(raised).toEqual(['door', 'leak', 'dismissed']);
  await command(client, 'embled', [
    ['alert/dismissed', { state: 'OFF' }],
    ['alert/manual', { mode: 'pulse_double', color: 'blue', priority: 85 }],
    ['alert/timed', { ttl_ms: '1h' }],
    ['night', { state: 'ON' }],
    ...more,
  ]);
  expect(await agent.stop()).toBe(0);
  return stateDir;
}

describe.each(WITH_ALERTS)('alerts stored by $version', (release) => {
  test('show as they did, and keep their last values', async () => {
    const stateDir = await store(release);
    const view = async (build) => {
      const { agent, client, settle } = await start(build, stateDir);
      await settle();
      expect(agent.output).not.toMatch(/damaged|left out|^\S+ error/m);
      const states = Object.fromEntries(NAMES.map((name) => [name, client.last(`embled/${name}/state`)]));
      const alerts = client.last('embled/alerts').map(({ name, raised, leds, when }) => {
        const { holds, dismissed, value, heard_at } = when ?? {};
        // With wildcards, the release named the last value of any topic, which was a wrong result.
        return {
          name,
          raised,
          leds,
          holds,
          dismissed,
          heard: Boolean(heard_at),
          ...(name !== 'leak' && { value }),
        };
      });
      return { states, alerts };
    };
    const then = await view(release);
    expect(NAMES.filter((name) => then.states[name].alert)).toEqual(['manual', 'timed', 'door', 'leak']);
    expect(then.states.manual).toMatchObject({ mode: 'pulse_double', color: { r: 0, g: 0, b: 255 } });
    expect(then.states.door.night).toBe(true);
    expect(await view(TODAY)).toMatchObject(then);
  });

  test('go on from where they were, also after a further restart', async () => {
    const first = await start(TODAY, await store(release));
    expect(await first.agent.stop()).toBe(0);
    const { client, raised, settle } = await start(TODAY, first.stateDir);

    await client.publish('z/window', 'open');
    await client.publish('leak/kitchen', 'false');
    await settle();
    expect(raised()).toEqual(['manual', 'timed', 'door', 'leak']);

    await client.publish('z/door', { contact: true });
    await client.publish('leak/cellar', 'false');
    await client.publish('z/window', 'closed');
    await client.publish('z/window', 'open');
    await command(client, 'embled', [['alert/manual', { state: 'OFF' }]]);
    await expect.poll(raised).toEqual(['timed', 'dismissed']);
  });

  test('end when their time is up', async () => {
    const { raised } = await start(TODAY, await store(release, [['alert/brief', { ttl_ms: '3s' }]]));
    await expect.poll(raised).toEqual(['manual', 'timed', 'door', 'leak']);
  });
});
