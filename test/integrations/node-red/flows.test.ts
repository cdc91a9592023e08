import { expect, test } from 'vitest';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';
import { startMosquitto } from '../../support/mosquitto.ts';
import { until } from '../../support/process.ts';
import { virtualPi } from '../../support/virtual-pi.ts';
import { blinks, level } from '../pins.ts';
import { startNodeRed } from './node-red.ts';

/** An agent with no settings but its broker: the embedded one, unless given another. */
async function setUp({ url } = {}, settings = {}) {
  const pi = virtualPi();
  const embled = await install({ mqtt: { url }, ...settings }, { pi });
  const agent = await embled.run();
  const client = await connectClient(embled.url);
  const red = await startNodeRed('flows.json', embled.url);
  const state = () => expect.poll(() => client.last('embled/17/state'));
  return { pi, embled, agent, client, red, state };
}

test('a string, a number, a boolean and an object each set a mode, on the embedded broker', async () => {
  const { pi, red, state } = await setUp();
  for (const [button, mode] of [
    ['Blink slowly', 'blink_slow'],
    ['Mode 10: blink fast', 'blink_fast'],
  ]) {
    await red.press(button);
    await state().toMatchObject({ mode });
    await blinks(pi, 17);
  }
  await red.press('On');
  await state().toMatchObject({ mode: 'on' });
  await level(pi, 17).toBe(1);
  await red.press('Off');
  await level(pi, 17).toBe(0);

  const before = pi.writes(17).length;
  await red.press('Flash and go back');
  await expect.poll(() => pi.writes(17).slice(before)).toEqual([1, 0, 1, 0]);
  expect(red.complaints()).toEqual([]);
});

test('a profile is defined, plays and goes back', async () => {
  const { pi, client, red } = await setUp(await startMosquitto());
  await red.press('Define SOS');
  await red.press('Play SOS and go back');
  await expect.poll(() => client.all('embled/17/state').map(({ mode }) => mode)).toEqual(['sos', 'off']);
  expect(pi.writes(17).join('')).toMatch(/^0?(10){9}$/);
});

test('an alert is raised, cleared while the agent is away, and outlasts a restart', async () => {
  const { pi, embled, agent, client, red, state } = await setUp(await startMosquitto());
  await red.press('On');
  await red.press('Door opens');
  await state().toMatchObject({ alert: 'door', base: 'on' });
  await blinks(pi, 17);

  await agent.stop();
  const restarted = await embled.run();
  await blinks(pi, 17);

  await restarted.stop();
  await red.press('Door closes');
  await until(() => client.last('embled/17/alert/door') === '');
  await embled.run();
  await state().toMatchObject({ alert: null, mode: 'on' });
  await level(pi, 17).toBe(1);
});

test('a declared alert is raised by its name, listed, acknowledged and cleared', async () => {
  const settings = { leds: [{ pin: 17 }], alerts: [{ name: 'build_failed', mode: 'pulse_double' }] };
  const { pi, red, state } = await setUp({}, settings);
  const shown = await red.sidebar('Raised alerts');
  for (const [button, raised, mode] of [
    ['Build fails', ['build_failed'], 'pulse_double'],
    ['Build passes', [], 'off'],
    ['Identify', ['identify'], 'blink_fast'],
  ]) {
    await red.press(button);
    await state().toMatchObject({ mode });
    await expect.poll(() => shown.at(-1)).toEqual(raised);
  }
  await red.press('Build fails');
  await state().toMatchObject({ alert: 'build_failed' });
  await blinks(pi, 17);
  await red.press('Acknowledge');
  await state().toMatchObject({ alert: 'build_failed', acknowledged: true });
  await level(pi, 17).toBe(1);
  await red.press('Clear all alerts');
  await state().toMatchObject({ alerts: [] });
  await level(pi, 17).toBe(0);
  expect(red.complaints()).toEqual([]);
});

test('the heartbeat beats until it is stopped or Node-RED dies', async () => {
  const { pi, client, red, state } = await setUp(await startMosquitto());
  for (const end of [() => red.press('Stop heartbeat'), () => red.program.stop('SIGKILL')]) {
    const beats = client.all('embled/17/alert/heartbeat').length;
    await red.press('Start heartbeat');
    await blinks(pi, 17);
    await until(() => client.all('embled/17/alert/heartbeat').length >= beats + 4);
    await state().toMatchObject({ alert: 'heartbeat', mode: 'pulse_single' });
    await end();
    await state().toMatchObject({ alert: null, mode: 'off' });
    await level(pi, 17).toBe(0);
  }
});

test('the fleet is watched as agents come, change, die and are removed', async () => {
  const { url } = await startMosquitto();
  const { red, client } = await setUp({ url });
  const shed = await install({ mqtt: { url, base_topic: 'embled/shed' }, leds: [{ name: 'hall', pin: 4 }] });
  const agent = await shed.run();
  const first = { online: true, leds: { 17: { mode: 'on', alert: null } } };
  const leds = { hall: { mode: 'blink_slow', alert: 'door' } };
  await red.press('On');
  await client.publish('embled/shed/hall/alert/door', 'blink_slow');
  await expect.poll(red.fleet).toEqual({ embled: first, 'embled/shed': { online: true, leds } });

  await agent.stop('SIGKILL');
  await expect.poll(red.fleet).toEqual({ embled: first, 'embled/shed': { online: false, leds } });
  await shed.cli('remove');
  await expect.poll(red.fleet).toEqual({ embled: first });
  expect(red.complaints()).toEqual([]);
});
