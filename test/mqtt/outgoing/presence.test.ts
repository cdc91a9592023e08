import { expect, onTestFinished, test, vi } from 'vitest';
import { Presence } from '../../../src/mqtt/outgoing/presence.ts';
import { Topics } from '../../../src/protocol/topics.ts';
import { recordingLog } from '../../support/recording-log.ts';

const INFO = {
  ...{ id: 'a', name: 'pi', version: '1', client_id: 'a', groups: [], leds: [], claimable: [] },
  ...{ backend: 'simulator', simulated: true, backend_reason: '', board: null },
  limits: { leds: 1, profiles: 1, states: 1, cycle_ms: 1, alerts: 1, payload_bytes: 1 },
};

test('info is renewed once a minute while there is a connection, and nothing else is', () => {
  vi.useFakeTimers({ now: new Date('2030-01-01T00:00:00Z') });
  onTestFinished(() => void vi.useRealTimers());
  const sources = new Map();
  const sent = [];
  const outbox = {
    retain: (topic, source) => sources.set(topic, source),
    refresh: (topic) => sent.push([topic, JSON.parse(sources.get(topic)())]),
  };
  const parts = { topics: new Topics('embled'), identity: {}, outbox, log: recordingLog() };
  const presence = new Presence(parts, () => ({ name: 'pi' }));

  presence.begin('5');
  vi.advanceTimersByTime(179_000);
  presence.end();
  vi.advanceTimersByTime(600_000);
  expect(sent).toEqual(
    ['01', '02'].map((minute) => [
      'embled/info',
      { name: 'pi', protocol: '5', alive_at: `2030-01-01T00:${minute}:00.000Z` },
    ]),
  );
});

test("another agent's info on our topic is reported and answered once, and our own is not", () => {
  const outbox = { retain() {}, refresh: vi.fn() };
  const parts = {
    topics: new Topics('embled'),
    identity: { instance: 'ours' },
    memory: {},
    outbox,
    log: recordingLog(),
  };
  const presence = new Presence(parts, () => ({}));
  const info = (instance) => JSON.stringify({ ...INFO, instance });
  for (const text of [info('ours'), 'no JSON', info('twin'), info('twin')])
    presence.hear({ topic: 'embled/info', payload: Buffer.from(text) });
  expect(parts.log.lines).toEqual([expect.stringContaining('another agent, "pi", uses the base topic')]);
  expect(outbox.refresh).toHaveBeenCalledOnce();
});
