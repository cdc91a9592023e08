import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Outbox } from '../../src/mqtt/outbox.ts';

/** Attaches a connection whose broker acknowledges only when told to. */
function connect(outbox) {
  const sent = [];
  const waiting = [];
  function publish(topic, payload, { retain }, done) {
    sent.push(`${topic}=${payload}${retain ? '' : ' (event)'}`);
    waiting.push(done);
  }
  outbox.attach({ publish }, new Map());
  return {
    sent,
    async acknowledge() {
      for (const done of waiting.splice(0)) done();
      await turn();
    },
  };
}

test('changes behind a slow broker come down to the last, which goes ahead of results', async () => {
  const outbox = new Outbox();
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
  const outbox = new Outbox();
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
  const outbox = new Outbox();
  const { sent, acknowledge } = connect(outbox);
  const ids = Array.from({ length: 5000 }, (_, id) => String(id));
  for (const id of ids) outbox.announce('result', id);
  await turn();
  expect(sent.length).toBeLessThan(ids.length);
  for (let before = 0; before < sent.length; await acknowledge()) before = sent.length;
  expect(sent).toEqual(ids.map((id) => `result=${id} (event)`));
});
