import { expect, test, vi } from 'vitest';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { lightState, lightTopic } from '../../src/protocol/light-state.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { rig } from '../agent/rig.ts';
import { recordingLog } from '../support/recording-log.ts';

const leds = [{ name: 'hall', pin: 17 }];
const message = (topic, payload) => ({ topic, payload: Buffer.from(payload) });

function dispatcherFor(agent) {
  const log = recordingLog();
  return { log, dispatcher: new Dispatcher(agent, new Topics('embled'), [], log) };
}

test('a group below the base topic is not taken for an LED', () => {
  const { send, state } = rig({ leds, alerts: [{ name: 'door', mode: 'on' }] });
  send('all/alert/door', 'ON');
  expect(state('hall').alert).toBe('door');
});

test("a group's command for another member's LED gets no answer, but its profile is defined", () => {
  const { agent, send } = rig({ leds });
  expect(send('all/desk/mode', 'on')).toBeUndefined();
  expect(send('all/profile/sos', { durations_ms: [100, 100], pin: 'desk' })).toMatchObject({ ok: true });
  expect(agent.profiles.find('sos')).toBeDefined();
});

test('a profile with two names is refused, and the refusal has its id', () => {
  const { send } = rig({ leds });
  expect(send('profile/sos', { name: 'other', durations_ms: [100], id: 7 })).toMatchObject({
    id: 7,
    error: { code: 'invalid_name' },
  });
});

test('a doubtful command is warned of in each result, and once in the log', () => {
  const { dispatcher, log } = dispatcherFor(rig({ leds }).agent);
  const warningOn = (payload) => dispatcher.dispatch(message('embled/hall/alert/door', payload)).warning;
  expect(warningOn('{"mode":"off","priority":90}')).toBeUndefined();
  expect(['off', 'off'].map(warningOn)).toEqual(Array(2).fill(expect.stringContaining('a dark one')));
  expect(log.lines).toHaveLength(1);
  expect(warningOn('{"clear":true,"id":1}')).toBeUndefined();
  expect(warningOn('{"clear":true,"id":2}')).toContain('there was no alert "door"');
});

test('a command counts as of the time that it is given', () => {
  const { agent, wait, state } = rig({ leds });
  wait(1000);
  dispatcherFor(agent).dispatcher.dispatch(message('embled/hall/mode', '{"mode":"on","ttl_ms":1500}'), {
    at: 0,
  });
  expect(state('hall').mode).toBe('on');
  wait(501);
  expect(state('hall').mode).toBe('off');
});

test('a bug in one command is logged and answered', () => {
  const { agent } = rig({ leds });
  const { dispatcher, log } = dispatcherFor(agent);
  vi.spyOn(agent, 'apply').mockImplementation(() => {
    throw new TypeError('a bug');
  });
  expect(dispatcher.dispatch(message('embled/hall/mode', 'on')).error.code).toBe('internal_error');
  expect(log.lines).toEqual([expect.stringContaining('TypeError: a bug')]);
});

test('topics that look alike are told apart', () => {
  const topics = new Topics('embled');
  expect(topics.route('embled/alert/mode')).toMatchObject({ kind: 'declared', name: 'mode' });
  expect(['embled/hall/state', 'embled/alert/state'].map((topic) => topics.isState(topic))).toEqual([
    true,
    false,
  ]);
  expect(topics.route('embled/alert/tür'.normalize('NFD')).name).toBe('tür');
  expect(topics.route('embled_hall/mode')).toBeUndefined();
  const isLed = (name) => name === 'light:onoff:hall';
  expect(lightTopic(topics, { ref: 'hall' }, isLed)).toBe('embled/light::onoff:hall/state');
});

test('an LED that cannot be written claims no state', () => {
  const { send, state, broken } = rig({ leds });
  broken.add(17);
  send('hall/mode', 'on');
  expect(state('hall')).toMatchObject({ state: null, mode: null, error: { code: 'write_failed' } });
});

test("a light's command leaves out what the LED cannot do, and ON brings back the effect after a brightness of 0", () => {
  const { send, state } = rig({ leds });
  send('hall/set', { effect: 'blink_slow', color: { r: 255, g: 0, b: 0 } });
  send('hall/set', { state: 'ON', brightness: 0 });
  expect(state('hall').mode).toBe('off');
  send('hall/set', { state: 'ON' });
  expect(state('hall').mode).toBe('blink_slow');
});

test("a light's brightness of 0 turns it off for good, even with a flash", () => {
  const { send, state } = rig({ leds: [{ name: 'hall', pin: 18, driver: 'pwm' }] });
  send('hall/set', { state: 'ON', brightness: 100 });
  send('hall/set', { state: 'ON', brightness: 0, flash: 2 });
  expect(state('hall')).toMatchObject({ base: 'off', alerts: [], brightness: 100 });
});

test("Home Assistant's flash is in seconds, and so is its transition", () => {
  const { agent, send, state, wait } = rig({ leds: [{ name: 'hall', pin: 18, driver: 'pwm' }] });
  const command = dispatcherFor(agent).dispatcher.read(
    message('embled/hall/set', '{"state":"ON","transition":2}'),
  );
  expect(command.show.transitionMs).toBe(2000);
  send('hall/set', { flash: 3 });
  wait(2999);
  expect(state('hall').mode).toBe('blink_fast');
  wait(1);
  expect(state('hall').mode).toBe('off');
});

test("Home Assistant's light has no state while its LED cannot be written", () => {
  const { agent, send, broken } = rig({ leds });
  const stateAfter = (mode) => send('hall/mode', mode) && lightState(agent.leds.find('hall')).state;
  expect(stateAfter('on')).toBe('ON');
  broken.add(17);
  expect(stateAfter('off')).toBeNull();
});

test('a topic is served only if the settings have what it names', () => {
  const topics = ['embled/night', 'embled/alert/door', 'other/night'];
  const served = (settings) =>
    topics.map((topic) => dispatcherFor(rig({ leds, ...settings }).agent).dispatcher.serves(topic));
  expect(served({ night: {}, alerts: [{ name: 'door' }] })).toEqual([true, true, false]);
  expect(served({})).toEqual([false, false, false]);
});
