import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { install } from '../../support/embled.ts';
import { virtualPi } from '../../support/virtual-pi.ts';
import { blinks, level } from '../pins.ts';
import { openFrontend } from './frontend.ts';
import { BUILD, DESK, HALL, loginOf, setUpRelease } from './rig.ts';

const SMOKE = { name: 'smoke', leds: 'hall' };
const FAILED = { name: 'build_failed', leds: 'build' };
const LIGHTS = ['light.pi_build', 'light.pi_desk', 'light.pi_hall'];
const SWITCHES = ['switch.pi_build_failed', 'switch.pi_night', 'switch.pi_smoke'];

// Home Assistant and the browser take long to start, so these steps share them.
test('after an upgrade from 0.2, and under its ACL, no scene or area reaches an alert', async () => {
  const rig = await setUpRelease('0.2', { alerts: [SMOKE, FAILED], night: {} });
  const { hass, entity } = rig;
  await entity('switch.pi_smoke').toMatchObject({ state: 'off' });
  const device = await hass.evaluate("device_id('pi')");
  const { area_id } = await hass.command('config/area_registry/create', { name: 'Garden' });
  await hass.command('config/device_registry/update', { device_id: device, area_id });
  const frontend = await openFrontend(hass);
  expect(await frontend.sceneOf(device)).toEqual([...LIGHTS, ...SWITCHES]);
  await frontend.page.goto('about:blank');

  await upgradeKeepsTheIds(rig);
  await sceneLeavesAlertsAlone(rig, await frontend.sceneOf(device));
  await frontend.page.goto('about:blank');
  await areaLeavesAlertsAlone(rig, area_id);
  await acknowledgingEndsTheAttention(rig);
  await areaControlCanBeSwitchedOff(rig, area_id);
  await stoppingFiresTheTrigger(rig, device);
  await theGuideShowsItsDevice(rig, frontend);
  rig.expectPeace();
}, 720_000);

const flip = ({ hass }, state, name) => hass.call(`switch.turn_${state}`, { entity_id: `switch.pi_${name}` });

/** Waits until the agent has carried out all that Home Assistant has sent, and reads what it then reports. */
async function settled({ client }) {
  await client.ask('embled/kitchen/profile/none', '');
  const raised = client.last('embled/kitchen/alerts').filter((alert) => alert.raised);
  return {
    raised: raised.map(({ name }) => name),
    night: client.last('embled/kitchen/info').night,
    desk: client.last('embled/kitchen/desk/state').base,
  };
}

async function upgradeKeepsTheIds({ hass, entity, upgrade }) {
  const before = (await hass.devices()).pi;
  await upgrade({
    leds: [{ ...HALL, label: 'By the stairs' }, DESK, BUILD],
    alerts: [{ ...SMOKE, label: 'Smoke upstairs', icon: 'mdi:smoke' }, FAILED],
  });
  await entity('switch.pi_smoke').toMatchObject({
    state: 'off',
    friendly_name: 'pi Smoke upstairs',
    icon: 'mdi:smoke',
  });
  await entity('light.pi_hall').toMatchObject({ state: 'off', friendly_name: 'pi By the stairs' });
  await entity('switch.pi_build_failed').toMatchObject({ friendly_name: 'pi Build failed' });
  await entity('binary_sensor.pi_connection').toMatchObject({ state: 'on' });
  const added = async () => (await hass.devices()).pi.filter((id) => !before.includes(id));
  await expect.poll(added).toHaveLength(3);
  expect((await hass.devices()).pi).toEqual(expect.arrayContaining(before));
}

async function sceneLeavesAlertsAlone(rig, snapshot_entities) {
  expect(snapshot_entities).toEqual(LIGHTS);
  await rig.hass.call('scene.create', { scene_id: 'calm', snapshot_entities });
  await rig.turn('on', 'desk');
  await flip(rig, 'on', 'smoke');
  await rig.entity('switch.pi_smoke').toMatchObject({ state: 'on' });
  await rig.entity('light.pi_desk').toMatchObject({ state: 'on' });
  await rig.hass.call('scene.turn_on', { entity_id: 'scene.calm' });
  expect(await settled(rig)).toEqual({ raised: ['smoke'], night: false, desk: 'off' });
}

async function areaLeavesAlertsAlone(rig, area_id) {
  await rig.hass.call('homeassistant.turn_on', { area_id });
  expect(await settled(rig)).toEqual({ raised: ['smoke'], night: false, desk: 'on' });
  await rig.hass.call('homeassistant.turn_off', { area_id });
  expect(await settled(rig)).toEqual({ raised: ['smoke'], night: false, desk: 'off' });
}

async function acknowledgingEndsTheAttention(rig) {
  const { pi, hass, entity } = rig;
  // The current Home Assistant puts the area into the id of an entity that is new.
  const [attention, button] = await Promise.all(
    ['_attention', '_acknowledge'].map(async (end) =>
      (await hass.devices()).pi.find((id) => id.endsWith(end)),
    ),
  );
  await blinks(pi, 17);
  await entity(attention).toMatchObject({ state: 'on', device_class: 'problem' });
  await hass.call('button.press', { entity_id: button });
  await entity(attention).toMatchObject({ state: 'off' });
  await level(pi, 17).toBe(1);
  await entity('switch.pi_smoke').toMatchObject({ state: 'on' });
  await flip(rig, 'off', 'smoke');
  await level(pi, 17).toBe(0);
}

async function areaControlCanBeSwitchedOff(rig, area_id) {
  await rig.upgrade({ homeassistant: { area_control: false } });
  await rig.entity('light.pi_hall').toMatchObject({ state: 'off', friendly_name: 'pi Hall' });
  await rig.entity('light.pi_desk').toMatchObject({ state: 'off' });
  await rig.turn('on', 'desk');
  await rig.hass.call('light.turn_off', { area_id });
  expect(await settled(rig)).toMatchObject({ desk: 'on' });
}

async function stoppingFiresTheTrigger({ hass, entity, upgrade }, device_id) {
  const triggers = await hass.command('device_automation/trigger/list', { device_id });
  const { metadata, ...trigger } = triggers.find(({ domain }) => domain === 'mqtt');
  await hass.automate('gone', 'flash-on-event', { event: [trigger], lights: ['light.pi_hall'] });
  await entity('automation.gone').toMatchObject({ last_triggered: null });
  await upgrade();
  await entity('automation.gone').toMatchObject({ last_triggered: expect.any(String) });
}

/** With TEST_SCREENSHOT set to a file's name, this also takes the picture that the guide shows. */
async function theGuideShowsItsDevice({ broker, client, hass, entity }, frontend) {
  const guide = readFileSync(new URL('../../../docs/home-assistant.md', import.meta.url), 'utf8');
  const settings = parse(/```yaml\n(.*?)```/s.exec(guide)[1]);
  const mqtt = { url: broker.url, ...loginOf('garage'), base_topic: 'embled/garage' };
  await (await install({ ...settings, id: 'garage', mqtt }, { pi: virtualPi() })).run();
  await client.publish('embled/garage/alert/door', 'ON');
  await entity('switch.porch_pi_door').toMatchObject({ state: 'on' });
  await entity('binary_sensor.porch_pi_attention').toMatchObject({ state: 'on' });

  const card = await frontend.showDevice(await hass.evaluate("device_id('Porch Pi')"));
  for (const [heading, names] of Object.entries({
    Controls: ['Hall', 'Acknowledge'],
    Sensors: ['Attention'],
    Configuration: ['Front door open', 'Build failed', 'Clear all alerts'],
    Diagnostic: ['Connection', 'Fault', 'Hall alert', 'Identify'],
  })) {
    for (const name of names) await card(heading).getByText(name, { exact: true }).waitFor();
  }
  if (process.env.TEST_SCREENSHOT) {
    await frontend.page.waitForLoadState('networkidle');
    await frontend.page.screenshot({ path: process.env.TEST_SCREENSHOT });
  }
}
