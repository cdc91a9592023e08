import { expect, onTestFinished, test, vi } from 'vitest';
import { Presence } from '../../../src/mqtt/outgoing/presence.ts';
import { Topics } from '../../../src/protocol/topics.ts';
import { recordingLog } from '../../support/recording-log.ts';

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
