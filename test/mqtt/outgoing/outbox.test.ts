import { setImmediate as turn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Outbox } from '../../../src/mqtt/outgoing/outbox.ts';
import { OptionalRequests } from '../../../src/mqtt/wire/optional-requests.ts';
import { recordingLog } from '../../support/recording-log.ts';

/** Attaches a connection whose broker answers only when told to. */
function connect(outbox) {
  const sent = [];
  const waiting = [];
  function publish({ topic, payload, retain }) {
    sent.push(`${topic}=${payload}${retain ? '' : ' (event)'}`);
    return new Promise((resolve) => waiting.push(resolve));
  }
  outbox.attach({ channel: { publish }, optional: new OptionalRequests(recordingLog()) }, new Map());
  outbox.open();
  return {
    sent,
    async acknowledge(rejection) {
      for (const done of waiting.splice(0)) done(rejection);
      await turn();
      await turn();
    },
  };
}

test('changes behind a slow broker come down to the last, which goes ahead of results', async () => {
  const outbox = new Outbox(recordingLog());
  const { sent, acknowledge } = connect(outbox);
  for (let count = 0; count < 100; count++) {
    if (count === 50) outbox.announce('result', 'ok');
    outbox.retain('state', () => String(count));
    await turn();
  }
  await acknowledge();
  outbox.refresh('state');
  await acknowledge();
  expect(sent).toEqual(['state=0', 'state=99', 'result=ok (event)']);
});

test('a new connection gets every retained topic as it is now, and no old result', async () => {
  const outbox = new Outbox(recordingLog());
  outbox.retain('info', () => 'same');
  connect(outbox);
  await turn();
  outbox.announce('result', 'waiting');
  outbox.detach();
  outbox.announce('result', 'offline');
  for (const mode of ['on', 'off']) outbox.retain('state', () => mode);
  const { sent } = connect(outbox);
  await turn();
  expect(sent.sort()).toEqual(['info=same', 'state=off']);
});

test('a burst of results goes out whole and in order, a batch at a time', async () => {
  const outbox = new Outbox(recordingLog());
  const { sent, acknowledge } = connect(outbox);
  const ids = Array.from({ length: 5000 }, (_, id) => String(id));
  for (const id of ids) outbox.announce('result', id);
  await turn();
  expect(sent.length).toBeLessThan(ids.length);
  for (let before = 0; before < sent.length; await acknowledge()) before = sent.length;
  expect(sent).toEqual(ids.map((id) => `result=${id} (event)`));
});

test('a state that the broker throttles is sent again, and one that it forbids is reported once', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const log = recordingLog();
  const outbox = new Outbox(log);
  outbox.retain('state', () => 'on');
  const { sent, acknowledge } = connect(outbox);
  await acknowledge({ code: 151, text: 'Quota exceeded, code 151' });
  vi.runAllTimers();
  await turn();
  expect(sent).toEqual(['state=on', 'state=on']);

  for (let times = 0; times < 3; times++) {
    outbox.repeat('state');
    await acknowledge({ code: 135, text: 'Not authorized, code 135' });
  }
  expect(log.lines).toEqual(['error: cannot publish state (Not authorized, code 135): check its ACL']);
});
