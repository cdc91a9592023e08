import { expect, test, vi } from 'vitest';
import { announceToHomeAssistant } from '../../src/homeassistant/discovery.ts';
import { Outbox } from '../../src/mqtt/outgoing/outbox.ts';
import { OptionalRequests } from '../../src/mqtt/wire/optional-requests.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { rig } from '../agent/rig.ts';
import { recordingLog } from '../support/recording-log.ts';

test('changes within a second go out as one discovery, and commands cause none', async () => {
  const { agent, send } = rig({ leds: [{ name: 'hall', pin: 17 }] });
  const lastEffects = [];
  async function publish({ topic, payload }) {
    if (topic.endsWith('/config'))
      lastEffects.push(JSON.parse(payload).components.hall_light.effect_list.at(-1));
  }
  const outbox = new Outbox(recordingLog());
  const link = { outbox, listen() {} };
  announceToHomeAssistant({
    agent,
    link,
    topics: new Topics('embled'),
    identity: { id: 'pi' },
    prefix: 'ha',
  });
  outbox.attach({ channel: { publish }, optional: new OptionalRequests(recordingLog()) }, new Map());
  await outbox.open();
  await vi.advanceTimersByTimeAsync(5000);
  lastEffects.length = 0;

  for (const name of ['one', 'two', 'three', 'four']) {
    send(`profile/${name}`, { durations_ms: [100, 200] });
    await vi.advanceTimersByTimeAsync(200);
  }
  expect(lastEffects).toEqual(['one']);
  await vi.advanceTimersByTimeAsync(5000);
  expect(lastEffects).toEqual(['one', 'four']);

  send('hall/mode', { durations_ms: [100, 900] });
  send('profile', { durations_ms: [100, 300], pin: 17 });
  send('profile/two', { durations_ms: [300, 300] });
  await vi.advanceTimersByTimeAsync(5000);
  expect(lastEffects).toEqual(['one', 'four']);
});

test('with 300 LEDs and 256 alerts, no change of their state has the discovery made again', () => {
  const leds = Array.from({ length: 300 }, (_, index) => ({ name: `led${index}`, system: `led${index}` }));
  const alerts = Array.from({ length: 256 }, (_, index) => ({ name: `alert${index}`, leds: `led${index}` }));
  const { agent, send, wait, state } = rig({ leds, alerts, night: {}, limits: { leds: 300 } });
  const outbox = { retain: vi.fn(), refresh: vi.fn(), repeat: vi.fn() };
  const options = { agent, topics: new Topics('embled'), identity: { id: 'pi' }, prefix: 'ha' };
  announceToHomeAssistant({ ...options, link: { outbox, listen() {} } });
  outbox.retain.mockClear();

  for (const { name } of alerts) send(`alert/${name}`, 'ON');
  send('led299/mode', 'blink_slow');
  send('night', 'ON');
  send('alert', 'ACK');
  wait(100);
  expect(state('led255')).toMatchObject({ alert: 'alert255', acknowledged: true });
  send('alert', 'OFF');
  wait(2000);

  const touched = Object.values(outbox).flatMap(({ mock }) => mock.calls.map(([topic]) => topic));
  expect(touched).toContain('embled/light:onoff:led255/state');
  expect(touched).not.toContain('ha/device/embled_pi/config');
});
