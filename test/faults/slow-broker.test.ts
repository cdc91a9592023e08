import { expect, test } from 'vitest';
import { startAedes } from '../support/aedes.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';

const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/**
 * Stalls this process, and so its broker, as on a busy Pi Zero: before each look at its sockets, for longer
 * than a client waits for quiet, and after it, for longer than a client needs to act on an answer.
 */
function slowly(work) {
  const before = setInterval(stall, 1, 45);
  let after = setImmediate(function again() {
    stall(10);
    after = setImmediate(again);
  });
  return work().finally(() => {
    clearInterval(before);
    clearImmediate(after);
  });
}

test('a command finds an agent online, however slowly the broker sends what is retained', async () => {
  const { url } = await startAedes();
  const embled = await install({ mqtt: { url }, leds: [{ name: 'hall', pin: 17 }] });
  await embled.run();
  const run = (...args) => slowly(() => embled.cli(...args, '--timeout', '20'));

  expect(await run('set', 'hall', 'on')).toMatchObject({ code: 0, output: 'ok embled: set hall to on\n' });
  expect(await run('status')).toMatchObject({ code: 0, output: expect.stringMatching(/online.*hall +ON/) });
});

test('an agent waits for a retained profile that comes long after the command that plays it', async () => {
  const { url } = await startAedes();
  const client = await connectClient(url, { filter: 'embled/17/state' });
  for (const pin of [4, 5, 6, 17]) await client.publish(`embled/${pin}/mode`, 'sos', { retain: true });
  await client.publish('all/profile/sos', { durations_ms: [500, 500] }, { retain: true });
  const embled = await install({ mqtt: { url, groups: ['all'] } });

  await slowly(embled.run);
  await expect.poll(() => client.last('embled/17/state')).toMatchObject({ mode: 'sos' });
});
