import { describe, expect, test } from 'vitest';
import { connectClient, retainedAt } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';

const TOPIC = 'homeassistant/device/embled_pi/config';
const HALL = { name: 'Hall', pin: 17 };
const DESK = { name: 'desk', pin: 18, driver: 'pwm' };
const BUILD = { name: 'build', pins: { red: 22, green: 23, blue: 24 } };
const LARGE = {
  id: 'pi',
  strips: [{ name: 'bar', type: 'ws2812', count: 320 }],
  leds: Array.from({ length: 320 }, (_, pixel) => ({ name: `led${pixel}`, strip: 'bar', pixels: pixel })),
  limits: { leds: 320, profiles: 180 },
};

async function setUp(settings = {}) {
  const { url } = await startMosquitto();
  const client = await connectClient(url);
  const embled = await install({ id: 'pi', name: 'Porch', mqtt: { url }, ...settings });
  const agent = await embled.run();
  const components = () => expect.poll(() => client.last(TOPIC)?.components);
  return { url, client, embled, agent, components };
}

async function devicesAt(url) {
  return Object.entries(await retainedAt(url)).filter(([topic]) => topic.endsWith('/config'));
}

const uniqueIds = ({ components }) => Object.values(components).flatMap((each) => each.unique_id ?? []);

describe.runIf(MOSQUITTO)('discovery', () => {
  test('offers each LED as a light with just what it can do, and a sensor for its alert', async () => {
    const { url } = await setUp({ leds: [HALL, DESK, BUILD] });
    const { device, components } = (await retainedAt(url))[TOPIC];
    expect(device).toMatchObject({
      identifiers: ['embled_pi'],
      name: 'Porch',
      model: 'Simulator (no real pins)',
    });
    const availability_topic = 'embled/status';
    expect(components).toMatchObject({
      hall_light: {
        availability_topic,
        state_topic: 'embled/light:onoff:Hall/state',
        name: 'Hall',
        unique_id: 'embled_pi:hall_light',
        command_topic: 'embled/Hall/set',
        supported_color_modes: ['onoff'],
        brightness: false,
        transition: false,
        flash: true,
      },
      hall_alert: { availability_topic, state_topic: 'embled/Hall/state', platform: 'sensor' },
      desk_light: { supported_color_modes: ['brightness'], brightness: true, transition: true },
      build_light: { supported_color_modes: ['rgb'], brightness: true, transition: false },
    });
    expect(components.desk_light.effect_list).toEqual([...components.hall_light.effect_list, 'breathe']);
  });

  test('keeps the effects current, with the named profiles only', async () => {
    const { client } = await setUp({ leds: [HALL] });
    const effects = () => client.last(TOPIC)?.components.hall_light.effect_list;
    await expect.poll(effects).toEqual(expect.arrayContaining(['off', 'blink_fast', 'pulse_slow_once']));
    const builtIn = effects();

    await client.ask('embled/profile', { durations_ms: [100, 300] });
    await client.ask('embled/profile/sos', { durations_ms: [100, 200] });
    await expect.poll(effects).toEqual([...builtIn, 'sos']);
    await client.ask('embled/profile/sos', '');
    await expect.poll(effects).toEqual(builtIn);
  });

  test('shows an agent that has no LED yet, and adds each pin as it is claimed', async () => {
    const { client, components } = await setUp();
    await components().toMatchObject({ status: { state_topic: 'embled/status' } });
    expect(Object.keys(client.last(TOPIC).components)).toEqual([
      'status',
      'connection',
      'attention',
      'acknowledge',
      'fault',
      'clear_all',
      'identify',
    ]);
    await client.publish('embled/17/mode', 'on');
    await components().toMatchObject({ gpio17_light: { name: 'GPIO 17', command_topic: 'embled/17/set' } });
  });

  test('withdraws an LED that has left the settings before it clears its state', async () => {
    const { client, embled, agent } = await setUp({ leds: [HALL, DESK] });
    await agent.stop();
    embled.configure({ leds: [{ name: 'HALL', pin: 4 }] });
    await embled.run();
    await expect.poll(() => client.last('embled/desk/state')).toBe('');
    await expect.poll(() => client.all(TOPIC)).toHaveLength(3);

    const [before, withdrawal, after] = client.all(TOPIC);
    expect(withdrawal.components).toEqual({
      ...before.components,
      desk_light: { platform: 'light' },
      desk_alert: { platform: 'sensor' },
    });
    expect(uniqueIds(after)).toEqual(uniqueIds(before).filter((id) => !id.includes('desk')));
    const position = (payload) => client.messages.findIndex((each) => each.payload === payload);
    expect(position(withdrawal)).toBeLessThan(position(''));
    await expect.poll(() => client.last('embled/light:brightness:desk/state')).toBe('');
  });

  test('has Home Assistant load the entities anew when a category changes, and only then', async () => {
    const { client, embled, agent } = await setUp({ leds: [HALL] });
    await agent.stop();
    embled.configure({ leds: [{ ...HALL, label: 'Stairs' }] });
    await (await embled.run()).stop();
    embled.configure({ homeassistant: { area_control: false } });
    await embled.run();
    const sent = () => client.all(TOPIC).map((each) => each.components?.hall_light ?? each);
    await expect
      .poll(sent)
      .toMatchObject([
        { name: 'Hall' },
        { name: 'Stairs' },
        { migrate_discovery: true },
        { entity_category: 'config' },
      ]);
  });

  test('announces again when Home Assistant comes online, on its own birth topic or under the prefix', async () => {
    const { client } = await setUp({ homeassistant: { prefix: 'ha' } });
    const announcements = () => expect.poll(() => client.all('ha/device/embled_pi/config'));
    await client.publish('homeassistant/status', 'offline');
    await client.ask('embled/profile/none', '');
    await announcements().toHaveLength(1);
    await client.publish('homeassistant/status', 'online');
    await announcements().toHaveLength(2);
    await client.publish('ha/status', 'online');
    await announcements().toHaveLength(3);
  });

  test('offers a switch for each declared alert and the night, and buttons to identify and to clear', async () => {
    const { components } = await setUp({ leds: [HALL], alerts: [{ name: 'Door open' }], night: {} });
    await components().toMatchObject({
      door_20_open_switch: { platform: 'switch', name: 'Door open', command_topic: 'embled/alert/Door open' },
      identify: { platform: 'button', command_topic: 'embled/alert/identify', payload_press: 'ON' },
      clear_all: { platform: 'button', command_topic: 'embled/alert', payload_press: 'OFF' },
      night: { platform: 'switch', command_topic: 'embled/night' },
    });
  });

  test('of 320 LEDs neither grows with 180 profiles nor is sent for each', async () => {
    const embled = await install(LARGE);
    const agent = await embled.run();
    const client = await connectClient(embled.url, { filter: [TOPIC, 'embled/result'] });
    const size = () => JSON.stringify(client.last(TOPIC)).length;
    const bare = await until(size);

    const define = (number) =>
      client.ask(`embled/profile/rhythm number ${number}`, { durations_ms: [number, 9] });
    await Promise.all(Array.from({ length: 180 }, (_, index) => define(index + 1)));
    await until(() => client.last(TOPIC).components.led0_light.effect_list.includes('rhythm number 2'));
    expect(client.all(TOPIC).length).toBeLessThanOrEqual(3);
    expect(size() - bare).toBeLessThanOrEqual(16_384);

    await agent.stop();
    await embled.run();
    const retained = await retainedAt(embled.url, { filter: [TOPIC, 'embled/status', 'test/#'] });
    expect(retained['embled/status']).toBe('online');
  });

  test('that the broker will not take costs nothing else', async () => {
    const embled = await install({ ...LARGE, broker: { max_packet_bytes: 100_000 } });
    const agent = await embled.run();
    await agent.says(/Home Assistant discovery/);
    const client = await connectClient(embled.url);
    await expect.poll(() => client.last('embled/status')).toBe('online');
    expect(await client.ask('embled/led7/mode', { mode: 'on', id: 1 })).toMatchObject({ ok: true });
    expect(client.all(TOPIC)).toEqual([]);
  });

  test('never merges two agents or two LEDs, however alike their names', async () => {
    const { url } = await startMosquitto();
    const leds = ['a b', 'a_20_b', 'a_b', 'b'].map((name, index) => ({ name, pin: 20 + index }));
    const ids = [undefined, undefined, 'pi', 'Pi', 'pi_a', 'pi a'];
    for (const [index, id] of ids.entries()) {
      await (await install({ id, leds, mqtt: { url, base_topic: `embled/agent${index}` } })).run();
    }
    const devices = await devicesAt(url);
    for (const [topic] of devices) expect(topic).toMatch(/^homeassistant\/device\/[\w-]+\/config$/);
    expect(new Set(devices.map(([, { device }]) => device.identifiers[0])).size).toBe(ids.length);
    const entities = new Set(devices.flatMap(([, config]) => uniqueIds(config)));
    expect(entities.size).toBe(ids.length * (6 + 2 * leds.length));
  });

  test('takes another prefix', async () => {
    const { url } = await setUp({ homeassistant: { prefix: 'home/ha' } });
    expect((await devicesAt(url)).map(([topic]) => topic)).toEqual(['home/ha/device/embled_pi/config']);
  });

  test('can be switched off', async () => {
    const { url } = await setUp({ homeassistant: { discovery: false } });
    expect(await devicesAt(url)).toEqual([]);
  });
});
