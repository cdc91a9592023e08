import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { RECIPES } from '../docs/printed.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { scratch } from '../support/scratch.ts';

const RETAIN = { retain: true };

/** The built agent, behind a link to Mosquitto that can drop. */
async function setUp(settings, broker) {
  const { url, port } = broker ?? (await startMosquitto());
  const link = await startProxy(port);
  const client = await connectClient(url, { protocolVersion: 5 });
  const embled = await install({ ...settings, mqtt: { url: link.url, protocol: '5', retained_wait_ms: 0 } });
  const agent = await embled.run();

  /** Resolves when the agent has answered for all that was sent before. */
  const settled = () => client.ask('embled/profile/none', '');
  async function away(leave, meanwhile, comeBack) {
    await settled();
    await leave();
    await until(() => client.last('embled/status') === 'offline');
    await meanwhile();
    await comeBack();
    await until(() => client.last('embled/status') === 'online');
    await settled();
  }
  const switchLink = (how) => () => {
    link[how]();
    link.cut();
  };
  return {
    client,
    embled,
    state: (led) => client.last(`embled/${led}/state`),
    blip: (meanwhile) => away(switchLink('stall'), meanwhile, switchLink('mend')),
    restart: (meanwhile) => away(agent.stop, meanwhile, embled.run),
  };
}

/** Gives each alert an LED of its own name. */
function withOwnLeds(alerts) {
  const pins = [17, 22, 23, 24, 27];
  return {
    leds: Object.keys(alerts).map((name, index) => ({ name, pin: pins[index] })),
    alerts: Object.entries(alerts).map(([name, when]) => ({ name, leds: [name], when })),
  };
}

describe.runIf(MOSQUITTO)('alerts that follow topics, over MQTT 5', () => {
  test('a blip brings what changed or was withdrawn meanwhile, and no old news', async () => {
    const { client, state, blip } = await setUp(
      withOwnLeds({
        down: { topic: 'f/+/status', is: 'offline' },
        door: { topic: 'door', is: 'open' },
        late: { topic: 'backup/done', silent_ms: 1000 },
      }),
    );
    const told = (name) => client.last('embled/alerts').find((each) => each.name === name).when;
    await client.publish('f/old/status', 'offline', RETAIN);
    await client.publish('door', 'closed', RETAIN);
    await client.publish('door', 'open');
    await client.publish('backup/done', 'monday', RETAIN);
    await until(() => told('late').value === 'monday' && told('late').holds);
    const monday = Date.parse(told('late').heard_at);
    await expect.poll(() => [state('down').alert, state('door').alert]).toEqual(['down', 'door']);

    await blip(async () => {
      await client.publish('f/old/status', '', RETAIN);
      await client.publish('backup/done', 'tuesday', RETAIN);
    });
    await expect.poll(() => state('down').alert).toBeNull();
    await expect.poll(() => told('late').value).toBe('tuesday');
    // Silence counts anew. Its one second may be over again by now, so this looks at where it starts.
    expect(Date.parse(told('late').heard_at)).toBeGreaterThan(monday);
    expect(state('door').alert).toBe('door');

    // The machine that is gone does not stand in the way of another.
    await client.publish('f/new/status', 'offline', RETAIN);
    await expect.poll(() => state('down').alert).toBe('down');
  });

  test('a queued ACK touches only what was active before the outage, and a retained one never applies again', async () => {
    const { client, state, blip, restart } = await setUp(
      withOwnLeds({
        seen: { topic: 'seen', is: 'wet' },
        unseen: { topic: 'unseen', is: 'wet' },
        again: { topic: 'again', is: 'wet' },
      }),
    );
    const modes = () => ['seen', 'unseen', 'again'].map((led) => state(led).mode);
    await client.publish('again', 'wet', RETAIN);
    await expect.poll(modes).toEqual(['off', 'off', 'blink_fast']);
    await client.publish('embled/alert/again', 'ACK', RETAIN);
    await expect.poll(modes).toEqual(['off', 'off', 'on']);
    for (const value of ['dry', 'wet']) await client.publish('again', value, RETAIN);
    await client.publish('seen', 'wet', RETAIN);
    await expect.poll(modes).toEqual(['blink_fast', 'off', 'blink_fast']);

    await blip(async () => {
      await client.publish('unseen', 'wet', RETAIN);
      for (const name of ['seen', 'unseen']) await client.publish(`embled/alert/${name}`, 'ACK');
    });
    expect(modes()).toEqual(['on', 'blink_fast', 'blink_fast']);

    // One that is retained while the agent is away is not queued, but counts as if it were.
    await restart(async () => {
      await client.publish('embled/alert/unseen', 'ACK', { qos: 0, retain: true });
    });
    expect(modes()).toEqual(['on', 'on', 'blink_fast']);
  });

  test('the build light is red after a build that failed while the agent was restarting', async () => {
    const { settings, published } = RECIPES.get('A build light');
    const { client, state, restart } = await setUp(settings);
    const [building, ...ending] = published();
    const send = ({ topic, payload, ...flags }) => client.publish(topic, payload, flags);
    await send(building);
    await expect.poll(() => state('build').alert).toBe('building');
    await restart(async () => {
      for (const message of ending) await send(message);
    });
    expect(state('build')).toMatchObject({ mode: 'on', alert: 'failed', color: { r: 255, g: 0, b: 0 } });
  });

  // An ACL file lets every subscription pass, so only this plugin makes Mosquitto refuse one.
  const plugin = ['', ...readdirSync('/usr/lib')]
    .map((folder) => join('/usr/lib', folder, 'mosquitto_dynamic_security.so'))
    .find(existsSync);

  test.runIf(plugin || process.env.CI)('a refused subscription makes status exit with 1', async () => {
    const folder = scratch();
    const rights = {
      defaultACLAccess: {
        publishClientSend: true,
        publishClientReceive: true,
        subscribe: true,
        unsubscribe: true,
      },
      anonymousGroup: 'all',
      groups: [{ groupname: 'all', roles: [{ rolename: 'curbed' }] }],
      roles: [{ rolename: 'curbed', acls: [{ acltype: 'subscribeLiteral', topic: 'vault', allow: false }] }],
    };
    writeFileSync(join(folder, 'rights.json'), JSON.stringify(rights));
    const lines = ['allow_anonymous true', `plugin ${plugin}`, 'plugin_opt_config_file rights.json'];
    const { client, embled, state } = await setUp(
      withOwnLeds({ vault: { topic: 'vault', is: 'open' }, door: { topic: 'door', is: 'open' } }),
      await startMosquitto({ folder, lines }),
    );
    await client.publish('door', 'open');
    await expect.poll(() => state('door').alert).toBe('door');
    expect(await embled.cli('status')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /"vault" is deaf: the broker refused the subscription to vault \(Not authorized/,
      ),
    });
  });
});
