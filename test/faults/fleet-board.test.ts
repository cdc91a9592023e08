import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blocks } from '../docs/manual.ts';
import { RECIPES } from '../docs/printed.ts';
import { connectClient, retainedAt } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { scratch } from '../support/scratch.ts';

const { settings: RECIPE } = RECIPES.get('A pixel for each machine');
const ADMIN = { username: 'admin' };
const [GREEN, RED] = ['green', 'red'];

/** Has an agent renew its `info` five times a second, in place of once a minute. */
const HURRY = `const every = setInterval;
globalThis.setInterval = (run, ms, ...rest) => every(run, ms === 60_000 ? 200 : ms, ...rest);`;

/** Mosquitto with the example ACL and the lines that the manual adds to it, the recipe's agent, and two of its machines. */
async function startFleet({ persistence = false, silentMs, offlineAfterMs } = {}) {
  const folder = scratch();
  const rights = [readFileSync('deploy/mosquitto.acl', 'utf8'), ...blocks('docs/fleets.md', 'text')];
  writeFileSync(join(folder, 'acl'), [...rights, 'user admin\ntopic readwrite #\n'].join('\n'));
  const lines = ['allow_anonymous true', 'acl_file acl', `persistence ${persistence}`];
  const broker = await startMosquitto({ folder, lines });
  const link = await startProxy(broker.port);
  const client = await connectClient(broker.url, ADMIN);

  async function start(name, { url = broker.url, ...settings } = {}) {
    const base_topic = RECIPE.mqtt.base_topic.replace('{hostname}', name);
    const env = silentMs && { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(HURRY)}` };
    const mqtt = { url, base_topic, username: name, retained_wait_ms: 0 };
    return (await install({ ...settings, id: name, mqtt }, { env })).run();
  }
  const alerts = structuredClone(RECIPE.alerts);
  if (silentMs) alerts.find(({ when }) => when.silent_ms).when.silent_ms = silentMs;
  const [board, kitchen, garage] = await Promise.all([
    start('board', { ...RECIPE, alerts, url: link.url, offline_after_ms: offlineAfterMs }),
    start('kitchen'),
    start('garage'),
  ]);

  function pixel(name) {
    const { state, color } = client.last(`embled/board/${name}/state`) ?? {};
    return state === 'ON' && !color.b && { r: RED, g: GREEN }[color.r > color.g ? 'r' : 'g'];
  }
  const pixels = () => Object.fromEntries(RECIPE.leds[0].names.map((name) => [name, pixel(name)]));
  const shows = (expected) => expect.poll(pixels, { timeout: 20_000 }).toEqual(expected);
  await shows({ kitchen: GREEN, garage: GREEN, shed: RED });

  /** The broker goes first, so that it sends no last will. */
  async function cutPower(machine) {
    if (persistence) {
      broker.program.child.kill('SIGUSR1');
      await until(() => existsSync(join(folder, 'mosquitto.db')));
    }
    await broker.stop('SIGKILL');
    // The proxy does not pass on every end of a connection.
    link.cut();
    await machine.stop('SIGKILL');
    client.messages.length = 0;
    await broker.start();
  }
  async function withoutBoard(meanwhile) {
    link.stall();
    link.cut();
    await meanwhile();
    link.mend();
    link.cut();
  }
  async function remove(name) {
    const admin = await install({ mqtt: { url: broker.url, ...ADMIN } });
    return admin.cli('remove', '--to', `embled/${name}`);
  }
  return { broker, client, start, board, kitchen, garage, shows, cutPower, withoutBoard, remove };
}

// Unless a test shortens it, no silence runs out here, so each red pixel is due to the machine's status.
describe.runIf(MOSQUITTO)('the recipe with a pixel for each machine', () => {
  test('shows a killed machine by one state, and catches up after its own outage', async () => {
    const { client, start, board, garage, shows, withoutBoard } = await startFleet({ offlineAfterMs: 100 });
    const settled = () => client.ask('embled/board/profile/none', '');
    await settled();
    const before = client.messages.length;
    await garage.stop('SIGKILL');
    await shows({ kitchen: GREEN, garage: RED, shed: RED });
    await settled();
    const topics = client.messages.slice(before).map(({ topic }) => topic);
    // The second is the same LED, as Home Assistant reads it.
    expect(topics.filter((topic) => topic.endsWith('/state'))).toEqual([
      'embled/board/garage/state',
      'embled/board/light:rgb:garage/state',
    ]);

    // The board is away for long enough to doubt the kitchen, and misses the garage's return.
    await withoutBoard(() => Promise.all([board.says(/clearing the alert "up"/), start('garage')]));
    await shows({ kitchen: GREEN, garage: GREEN, shed: RED });
  });

  test('shows a machine that lost power together with a broker that keeps nothing, and one that is retired', async () => {
    const { kitchen, garage, shows, cutPower, withoutBoard, remove } = await startFleet();
    await cutPower(garage);
    await shows({ kitchen: GREEN, garage: RED, shed: RED });

    // The board never hears the kitchen's `offline`. It only finds that its status is gone.
    await withoutBoard(async () => {
      await kitchen.stop();
      expect(await remove('kitchen')).toMatchObject({ code: 0 });
    });
    await shows({ kitchen: RED, garage: RED, shed: RED });
  });

  test('shows it by its silence, if the broker comes back with its old status', async () => {
    const { broker, garage, shows, cutPower } = await startFleet({ persistence: true, silentMs: 1000 });
    await cutPower(garage);
    await expect
      .poll(() => retainedAt(broker.url, ADMIN))
      .toMatchObject({
        'embled/garage/status': 'online',
        'embled/board/garage/state': { alert: 'stale' },
      });
    await shows({ kitchen: GREEN, garage: RED, shed: RED });
  });
});
