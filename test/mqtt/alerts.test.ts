import { expect, test } from 'vitest';
import { Follower } from '../../src/conditions/follower.ts';
import { serveAlerts } from '../../src/mqtt/alerts.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { rig } from '../agent/rig.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { recordingLog } from '../support/recording-log.ts';

test.runIf(MOSQUITTO)(
  'declared alerts, conditions and the night work through a broker, and through a restart',
  async () => {
    const { url } = await startMosquitto();
    const client = await connectClient(url);
    await client.publish('zigbee/door', { contact: false }, { retain: true });
    const embled = await install({
      mqtt: { url, base_topic: 'embled/a', groups: ['embled/all'] },
      leds: [{ name: 'hall', pin: 17 }],
      night: { brightness: 10 },
      alerts: [
        { name: 'door', priority: 60, when: { topic: 'zigbee/door', path: 'contact', is: false } },
        { name: 'down', when: { topic: 'embled/+/status', is: 'offline' } },
        { name: 'build' },
      ],
    });
    const state = () => expect.poll(() => client.last('embled/a/hall/state'));
    const agent = await embled.run();
    await client.publish('embled/all/alert/build', 'ON');
    await client.publish('embled/a/night', 'ON');
    await state().toMatchObject({ alerts: ['door', 'build'], night: true });
    await expect.poll(() => client.last('embled/a/info').night).toBe(true);
    await expect
      .poll(() => client.last('embled/a/alerts'))
      .toMatchObject([
        { raised: true, when: { value: 'false' } },
        { raised: false },
        { raised: true },
        { name: 'identify' },
      ]);

    await agent.stop();
    await client.publish('zigbee/door', { contact: true }, { retain: true });
    const again = await embled.run();
    await state().toMatchObject({ alerts: ['build'], night: true });
    // Its own `offline`, from the restart, is no news.
    expect(again.output).not.toContain('"down"');
    await client.publish('embled/b/status', 'offline', { retain: true });
    await state().toMatchObject({ alerts: ['down', 'build'] });
  },
);

/** The alerts of an agent on a fake clock, published through an outbox that sends at once. */
function publishing(alerts, leds = [{ pin: 17 }]) {
  const { agent, send, wait } = rig({ leds, alerts, limits: { leds: 300 } });
  const follower = new Follower(agent.options.alerts, agent, recordingLog());
  const sent = [];
  let source;
  const outbox = {
    retain: (_topic, make) => (source = make),
    refresh: (topic) => topic === 'embled/alerts' && sent.push(source()),
  };
  const link = { follow() {}, on: () => link, outbox };
  serveAlerts(link, agent, follower, new Topics('embled'));
  const told = () => JSON.parse(sent.at(-1))[0].when;
  function hear(value) {
    follower.followed[0].hear({ kind: 'live', topic: 't', payload: Buffer.from(String(value)) });
    return told();
  }
  return { send, wait, hear, told, sent };
}

test("a condition's first value and each verdict go out at once, and further values every 5 s", () => {
  const { send, wait, hear, told } = publishing([{ name: 'hot', when: { topic: 't', above: 30 } }]);
  // Raised by hand, the alert itself has no news when the condition comes to hold.
  send('alert/hot', 'ON');
  expect([20, 21, 31, 32].map(hear)).toMatchObject([
    { value: '20' },
    { value: '20' },
    { holds: true },
    { value: '31' },
  ]);
  wait(5000);
  expect(told().value).toBe('32');
});

test('a noisy sensor costs under a megabyte a minute however long the list is, and its last word goes out', () => {
  const leds = Array.from({ length: 26 }, (_, pin) => ({
    name: `${'long name '.repeat(6)}${pin}`,
    pin: pin + 2,
  }));
  const others = Array.from({ length: 200 }, (_, n) => ({ name: `a${n}` }));
  const noisy = { name: 'hot', when: { topic: 't', above: 30, for_ms: '1h' } };
  const { wait, hear, told, sent } = publishing([noisy, ...others], leds);
  for (let second = 0; second < 120; second++) {
    hear(second % 2 ? 31 : 29);
    wait(1000);
  }
  expect(sent.join('').length / 2).toBeLessThan(1_000_000);
  wait(60_000);
  expect(told()).toMatchObject({ value: '31', sources: [{ state: 'pending' }] });
});
