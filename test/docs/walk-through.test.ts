import { expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, passwordFile, startMosquitto } from '../support/mosquitto.ts';
import { complete, until } from '../support/process.ts';
import { sectionsOf } from './printed.ts';

const [, installing, describing, opening, , closing] = sectionsOf('docs/walk-through.md').values();

/** The arguments of each line that runs `sudo embled`. */
const commandsOf = ({ lines }) =>
  lines.flatMap(([, program, ...args]) => (program === 'embled' ? [args] : []));

test.runIf(MOSQUITTO)('the walk-through ends with a door alarm that is acknowledged', async () => {
  const embled = await install();
  const first = await embled.run();
  const modes = [];
  for (const args of commandsOf(installing)) modes.push((await embled.cli(...args)).stdout);
  expect(modes).toEqual([expect.stringContaining('blink_fast'), expect.stringContaining('off')]);

  const { name, mqtt, leds, alerts } = describing.settings;
  const logins = await passwordFile({ [mqtt.username]: mqtt.password });
  const { url, port } = await startMosquitto({ lines: [`password_file ${logins}`] });
  const client = await connectClient(url, { username: mqtt.username, password: mqtt.password });
  const hurried = alerts.map((alert) => ({ ...alert, when: { ...alert.when, for_ms: 100 } }));
  embled.configure({ name, mqtt: { ...mqtt, url }, leds, alerts: hurried });
  const [check, status] = commandsOf(describing);
  expect(await embled.cli(...check)).toMatchObject({ code: 0, stderr: '' });
  await first.stop();
  await embled.run();
  expect((await embled.cli(...status)).stdout).toMatch(/online.*nothing has come on zigbee2mqtt\/door yet/s);

  async function publish({ lines: [words] }) {
    const local = words.map((word) => word.replace(new URL(mqtt.url).hostname, '127.0.0.1'));
    expect(await complete([...local, '-p', String(port)])).toMatchObject({ code: 0 });
  }
  const seen = () => [client.last('embled/hall/state').mode, client.last('embled/info').attention];
  await publish(opening);
  await expect.poll(seen).toEqual(['pulse_double', true]);

  // Home Assistant knows no more of the device than this.
  const { payload: discovery } = await until(() =>
    client.messages.findLast(({ payload }) => payload.components),
  );
  const entities = Object.fromEntries(Object.values(discovery.components).map((each) => [each.name, each]));
  expect(discovery.device.name).toBe('Hall Pi');
  expect(entities).toMatchObject({
    Attention: { device_class: 'problem' },
    'Door left open': { platform: 'switch' },
  });
  await client.publish(entities.Acknowledge.command_topic, entities.Acknowledge.payload_press);
  await expect.poll(seen).toEqual(['on', false]);

  await publish(closing);
  await expect.poll(seen).toEqual(['off', false]);
});
