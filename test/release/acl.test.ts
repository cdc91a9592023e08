import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { passwordFile, startMosquitto } from '../support/mosquitto.ts';
import { command, RELEASES, TODAY, WITH_ALERTS } from './support.ts';

const password = 'secret';
const DISCOVERY = 'homeassistant/device/embled_kitchen/config';

async function brokerWithAclOf(release) {
  const logins = await passwordFile({ kitchen: password, automation: password, viewer: password });
  const acl = join(release.folder, 'deploy/mosquitto.acl');
  const { url } = await startMosquitto({ lines: [`password_file ${logins}`, `acl_file ${acl}`] });
  const automation = await connectClient(url, { username: 'automation', password });
  const viewer = await connectClient(url, { username: 'viewer', password });
  const mqtt = { url, username: 'kitchen', password, base_topic: 'embled/kitchen', groups: ['embled/all'] };
  return { url, automation, viewer, mqtt };
}

test.each(RELEASES)(
  'agents, automations and viewers do their work under the ACL of $version',
  async (release) => {
    const { url, automation, viewer, mqtt } = await brokerWithAclOf(release);
    const embled = await TODAY.install({ id: 'kitchen', mqtt, leds: [{ pin: 17 }, { pin: 22 }] });
    const agent = await embled.run();

    for (const base of ['embled/kitchen', 'embled/all']) {
      await command(automation, base, [
        ['profile/sos', { durations_ms: [200, 200] }],
        ['17/set', { state: 'ON' }],
        ['17/mode', { mode: 'sos' }],
        ['17/alert/door', { mode: 'on' }],
      ]);
    }
    await expect
      .poll(() => viewer.last('embled/kitchen/17/state'))
      .toMatchObject({ alert: 'door', base: 'sos' });
    await expect.poll(() => automation.last(DISCOVERY)).toHaveProperty('components.gpio17_light');

    for (const build of [release, TODAY]) {
      const cli = async (username, ...args) =>
        (await build.install({ mqtt: { url, username, password } })).cli(...args, '--timeout', '30');
      expect(await cli('automation', 'set', '22', 'on', '--to', 'embled/all')).toMatchObject({ code: 0 });
      expect(await cli('viewer', 'status')).toMatchObject({
        code: 0,
        stdout: expect.stringContaining('kitchen'),
      });
    }
    expect(viewer.all('embled/kitchen/status')).toEqual(['online']);

    // After a crash it comes back to what was retained meanwhile, and clears the state of an LED that is gone.
    await agent.stop('SIGKILL');
    await expect.poll(() => viewer.last('embled/kitchen/status')).toBe('offline');
    await automation.publish('embled/kitchen/17/mode', 'blink_slow', { retain: true });
    embled.configure({ leds: [{ pin: 17 }] });
    await embled.run();
    await expect.poll(() => viewer.last('embled/kitchen/17/state')).toMatchObject({ base: 'blink_slow' });
    await expect.poll(() => viewer.last('embled/kitchen/22/state')).toBe('');
  },
);

test.each(WITH_ALERTS)('alerts and the night work under the ACL of $version', async (release) => {
  const { url, automation, viewer, mqtt } = await brokerWithAclOf(release);
  const alerts = [{ name: 'bell' }, { name: 'door', when: { topic: 'zigbee2mqtt/door', is: 'open' } }];
  await (await TODAY.install({ id: 'kitchen', mqtt, leds: [{ pin: 17 }], alerts, night: {} })).run();

  await command(automation, 'embled/kitchen', [
    ['alert/bell', { state: 'ON' }],
    ['night', { state: 'ON' }],
  ]);
  await expect
    .poll(() => viewer.last('embled/kitchen/17/state'))
    .toMatchObject({ alert: 'bell', night: true });
  await expect
    .poll(() => viewer.last('embled/kitchen/alerts'))
    .toContainEqual(expect.objectContaining({ name: 'bell', raised: true }));
  await command(automation, 'embled/all', [['alert', { clear: true }]]);
  await expect.poll(() => viewer.last('embled/kitchen/17/state').alert).toBe(null);

  const cli = await TODAY.install({ mqtt: { url, username: 'viewer', password } });
  expect(await cli.cli('status', '--timeout', '30')).toMatchObject({ code: 0 });
});
