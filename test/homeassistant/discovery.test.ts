import { describe, expect, test } from 'vitest';
import { connectClient, retainedAt } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';

const TOPIC = 'homeassistant/device/embled_pi/config';
const HALL = { name: 'Hall', pin: 17 };
const DESK = { name: 'desk', pin: 18, driver: 'pwm' };
const BUILD = { name: 'build', pins: { red: 22, green: 23, blue: 24 } };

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

const uniqueIds = ({ components }) => Object.values(components).map((each) => each.unique_id);

describe.runIf(MOSQUITTO)('discovery', () => {
  test('offers each LED as a light with just what it can do, and a sensor for its alert', async () => {
    const { url } = await setUp({ leds: [HALL, DESK, BUILD] });
    const { device, components } = (await retainedAt(url))[TOPIC];
    expect(device).toMatchObject({
      identifiers: ['embled_pi'],
      name: 'Porch',
      model: 'Simulator (no real pins)',
    });
    const topics = { state_topic: 'embled/Hall/state', availability_topic: 'embled/status' };
    expect(components).toMatchObject({
      hall_light: {
        ...topics,
        name: 'Hall',
        unique_id: 'embled_pi:hall_light',
        command_topic: 'embled/Hall/set',
        supported_color_modes: ['onoff'],
        brightness: false,
        transition: false,
        flash: true,
      },
      hall_alert: { ...topics, platform: 'sensor' },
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
    expect(effects()).toEqual([...builtIn, 'sos']);
    await client.ask('embled/profile/sos', '');
    expect(effects()).toEqual(builtIn);
  });

  test('shows an agent that has no LED yet, and adds each pin as it is claimed', async () => {
    const { client, components } = await setUp();
    await components().toEqual({ status: expect.objectContaining({ state_topic: 'embled/status' }) });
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
      ...after.components,
      desk_light: { platform: 'light' },
      desk_alert: { platform: 'sensor' },
    });
    expect(uniqueIds(after)).toEqual(uniqueIds(before).filter((id) => !id.includes('desk')));
    const position = (payload) => client.messages.findIndex((each) => each.payload === payload);
    expect(position(withdrawal)).toBeLessThan(position(''));
  });

  test('announces again when Home Assistant comes online', async () => {
    const { client } = await setUp();
    await client.publish('homeassistant/status', 'offline');
    await client.ask('embled/profile/none', '');
    expect(client.all(TOPIC)).toHaveLength(1);
    await client.publish('homeassistant/status', 'online');
    await expect.poll(() => client.all(TOPIC)).toHaveLength(2);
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
    expect(entities.size).toBe(ids.length * (1 + 2 * leds.length));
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
