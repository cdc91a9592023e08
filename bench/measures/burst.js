import { LISTENERS } from '../contenders/index.js';
import { hear } from '../support/net.js';
import { cpuMs, peakResidentMb, residentMb } from '../support/proc.js';
import { atMost, figures, format, mb, whole } from '../support/report.js';
import { lineUp } from '../support/rig.js';
import { each, interleave, median } from '../support/stats.js';
import { now, sleep, until } from '../support/time.js';

/** A program that has written nothing and hardly run for this long has done all it will. */
const REST_MS = 1000;
const LONGEST_BURST_MS = 600_000;

/**
 * Commands as fast as the broker can deliver them, at QoS 0: with QoS 1 its window of 20 would set the pace.
 * @type {import('../support/report.js').Measure}
 */
export async function burst(stage, quick) {
  const [count, rounds, settleS] = quick ? [10_000, 1, 5] : [100_000, 3, 45];
  const { broker, client, rigs } = await lineUp(stage, LISTENERS);
  for (const rig of Object.values(rigs)) {
    await rig.start(client);
    await rig.exercise(client, { count: 200, qos: 0, gapMs: 1 });
  }
  await sleep(REST_MS);
  const before = each(rigs, ({ pid }) => residentMb(pid));

  // A peer can take minutes over one burst, so only the two that the target compares have several.
  const { embled, floor, ...peers } = rigs;
  const turn = (rig) => send(client, rig, count);
  const bursts = {
    ...(await interleave({ embled, floor }, rounds, turn)),
    ...(await interleave(peers, 1, turn)),
  };
  if (/dropped/.test(broker.program.output) || bursts.floor.some(({ writes }) => writes !== count)) {
    throw new Error('the broker did not deliver every command');
  }
  const stateAgrees = (await retainedState(client, embled)) === (embled.lit ? 'ON' : 'OFF');
  await sleep(settleS * 1000);
  const memory = each(rigs, ({ pid }, name) => [before[name], peakResidentMb(pid), residentMb(pid)]);

  const typical = (key) => each(bursts, (all) => median(all.map((one) => one[key])));
  const rates = typical('rate');
  const shown = each(bursts, (all) => all.every(({ lastShows }) => lastShows));
  shown.embled &&= stateAgrees;
  const scene = `Burst of ${whole(count)} commands`;
  return [
    {
      measure: `${scene}: rate of pin writes`,
      figures: figures(LISTENERS, rates, format(0, 'a second')),
      target: `at least 0.5 × the floor (is ${(rates.embled / rates.floor).toFixed(2)} ×)`,
      met: rates.embled >= rates.floor / 2,
    },
    {
      measure: `${scene}: CPU time a write`,
      figures: figures(LISTENERS, typical('cpuUs'), format(1, 'µs')),
    },
    { measure: `${scene}: pin writes`, figures: figures(LISTENERS, typical('writes'), whole) },
    {
      measure: `${scene}: the last one shows`,
      figures: figures(LISTENERS, shown, (shows) => (shows ? 'yes' : 'no')),
      target: 'on the pin and in the retained state',
      met: shown.embled,
    },
    {
      measure: `${scene}: resident memory before, at its peak and after ${settleS} s of rest`,
      figures: figures(LISTENERS, memory, (levels) => levels.map(mb).join(', ')),
      ...atMost(1.1, 'its level before', memory.embled.at(-1) / before.embled),
    },
  ];
}

async function send(client, rig, count) {
  // One more command first, so that each burst ends on another level than the one before.
  await rig.exercise(client, { count: 1, qos: 0, gapMs: 100 });
  const levels = rig.lit ? ['off', 'on'] : ['on', 'off'];
  const pair = Buffer.concat(levels.map((level) => publishPacket(rig.contender.commandTopic, level)));
  const bytes = Buffer.alloc((pair.length * count) / 2, pair);

  const cpuBefore = cpuMs(rig.pid);
  const startedAt = now();
  client.stream.write(bytes);
  await until(`${rig.contender.name} to finish the burst`, hasComeToRest(rig), LONGEST_BURST_MS);
  const writes = rig.writesSince(startedAt);
  return {
    rate: (writes.length * 1000) / (writes.at(-1).ms - startedAt),
    cpuUs: ((cpuMs(rig.pid) - cpuBefore) * 1000) / writes.length,
    writes: writes.length,
    lastShows: writes.at(-1).value === Number(rig.lit),
  };
}

function hasComeToRest(rig) {
  const untouched = rig.progress;
  return async () => {
    const { progress } = rig;
    const cpuBefore = cpuMs(rig.pid);
    await sleep(REST_MS);
    return progress > untouched && rig.progress === progress && cpuMs(rig.pid) - cpuBefore < REST_MS / 50;
  };
}

/** A short PUBLISH at QoS 0. The burst is encoded beforehand, or the sender would be what is measured. */
function publishPacket(topic, payload) {
  const header = [0x30, 2 + topic.length + payload.length, 0, topic.length];
  return Buffer.concat([Buffer.from(header), Buffer.from(topic + payload)]);
}

async function retainedState(client, { contender }) {
  let state;
  const heard = hear(client, 'the retained state', (_topic, text) => {
    state = JSON.parse(text).state;
    return true;
  });
  await Promise.all([heard, client.subscribeAsync(contender.stateTopic)]);
  return state;
}
