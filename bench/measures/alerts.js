import { readdirSync, statSync, watch } from 'node:fs';
import { join } from 'node:path';
import { startMosquitto } from '../support/mosquitto.js';
import { connect } from '../support/net.js';
import { atMost, format } from '../support/report.js';
import { pixelLeds, startSimulated } from '../support/simulated.js';
import { each, interleave, median } from '../support/stats.js';
import { now, sleep } from '../support/time.js';

const milliseconds = format(0, 'ms');
const kilobytes = format(0, 'KB');
const named = (count) => Array.from({ length: count }, (_, index) => ({ name: `a${index}` }));

/**
 * What many declared alerts cost: in time, on the disk and at the broker.
 * @type {import('../support/report.js').Measure}
 */
export async function alerts(stage, quick) {
  const { port } = await startMosquitto(stage);
  const raising = await raiseMany(stage, port, quick);
  const windowMs = quick ? 20_000 : 120_000;
  const { rows, atRest } = await raiseAll(stage, port);
  return [raising, ...rows, ...(await Promise.all([atRest(windowMs), noisySensor(stage, port, windowMs)]))];
}

/** The commands are sent at once. The last result comes after the states that they lead to. */
async function raiseMany(stage, port, quick) {
  const start = async (count) => ({
    count,
    ...(await startSimulated(stage, port, `raise${count}`, { ...pixelLeds(100), alerts: named(count) })),
  });
  const agents = { few: await start(20), many: await start(200) };
  async function turn({ count, client, ask }) {
    await ask('alert', { clear: true });
    await sleep(600);
    const startedAt = now();
    for (const { name } of named(count - 1)) client.publish(`raise${count}/alert/${name}`, 'ON');
    return (await ask(`alert/a${count - 1}`, {})) - startedAt;
  }
  await interleave(agents, quick ? 2 : 5, turn);
  const { few, many } = each(await interleave(agents, quick ? 3 : 11, turn), median);
  return {
    measure: 'Raising 20 and 200 alerts on 100 LEDs',
    figures: { embled: `${milliseconds(few)}, ${milliseconds(many)}` },
    ...atMost(12, 'that of 20', many / few),
  };
}

/** One command after another, each timed to its result. One of the alerts follows a sensor. */
async function raiseAll(stage, port) {
  const declared = named(256).with(0, { name: 'a0', when: { topic: 'sensor', above: 100 } });
  const { ask, stateDir } = await startSimulated(stage, port, 'limits', {
    ...pixelLeds(300),
    alerts: declared,
  });
  let slowest = 0;
  for (const { name } of declared) {
    const sentAt = now();
    slowest = Math.max(slowest, (await ask(`alert/${name}`, {})) - sentAt);
  }
  await sleep(2000);
  const fileKb =
    statSync(
      join(
        stateDir,
        readdirSync(stateDir).find((name) => name.endsWith('.json')),
      ),
    ).size / 1000;

  async function atRest(windowMs) {
    const client = await connect(stage, port);
    let bytes = 0;
    client.on('message', (topic, payload, { retain }) => {
      if (!retain) bytes += topic.length + payload.length;
    });
    await client.subscribeAsync('limits/#');
    await report(client, 'sensor', windowMs, (count) => count % 50);
    const kbAMinute = (bytes / windowMs) * 60;
    return {
      measure: 'Traffic then, while only a sensor reports, a minute',
      figures: { embled: kilobytes(kbAMinute) },
      target: 'under 1,000 KB',
      met: kbAMinute < 1000,
    };
  }
  const rows = [
    {
      measure: 'Raising 256 alerts on 300 LEDs: the longest wait for a result',
      figures: { embled: milliseconds(slowest) },
      target: 'at most 1,000 ms',
      met: slowest <= 1000,
    },
    {
      measure: 'The state file then',
      figures: { embled: kilobytes(fileKb) },
      target: 'under 200 KB',
      met: fileKb < 200,
    },
  ];
  return { rows, atRest };
}

/** Retained values on both sides of a limit, none for as long as `for_ms`. */
async function noisySensor(stage, port, windowMs) {
  const settings = {
    leds: [{ pin: 17 }],
    alerts: [{ name: 'hot', when: { topic: 'noise', above: 30, for_ms: '1min' } }],
  };
  const { client, stateDir } = await startSimulated(stage, port, 'noisy', settings);
  await sleep(2000);
  let writes = 0;
  // Each write ends by renaming a draft to the file.
  const watcher = watch(stateDir, (event, name) => event === 'rename' && name.endsWith('.json') && writes++);
  await report(client, 'noise', windowMs, (count) => 28 + ((count * 7) % 5));
  watcher.close();
  const aMinute = (writes / windowMs) * 60_000;
  return {
    measure: 'Disk writes for a noisy sensor, while the LED does not change, a minute',
    figures: { embled: format(1)(aMinute) },
    target: 'at most 2',
    met: aMinute <= 2,
  };
}

/** Publishes five retained values a second. */
async function report(client, topic, forMs, valueAt) {
  for (let [count, end] = [0, now() + forMs]; now() < end; count++) {
    client.publish(topic, String(valueAt(count)), { retain: true });
    await sleep(200);
  }
}
