import { KEEPALIVE_S } from '../contenders/embled.js';
import { LISTENERS } from '../contenders/index.js';
import { cpuMs, wakeUps } from '../support/proc.js';
import { figures, format, ms } from '../support/report.js';
import { lineUp } from '../support/rig.js';
import { each } from '../support/stats.js';
import { sleep } from '../support/time.js';

/**
 * How often any thread wakes while the LED is steady. The floor has nothing to do but its keep-alive, so it
 * tells what that costs.
 * @type {import('../support/report.js').Measure}
 */
export async function idle(stage, quick) {
  const { client, rigs } = await lineUp(stage, LISTENERS);
  for (const rig of Object.values(rigs)) await rig.start(client);
  // V8 tidies its heap a few times, from 8 s after the start.
  await sleep(quick ? 12_000 : 30_000);

  const read = () => each(rigs, ({ pid }) => ({ wakeUps: wakeUps(pid), cpuMs: cpuMs(pid) }));
  const periods = quick ? 1 : 6;
  const before = read();
  await sleep(periods * KEEPALIVE_S * 1000);
  const after = read();

  const perPeriod = (key) => each(rigs, (_, name) => (after[name][key] - before[name][key]) / periods);
  const woken = perPeriod('wakeUps');
  const scene = `Steady for ${periods * KEEPALIVE_S} s, in each keep-alive period of ${KEEPALIVE_S} s`;
  return [
    {
      measure: `${scene}: wake-ups`,
      figures: figures(LISTENERS, woken, format(1)),
      target: "only the keep-alive: less than 1 above the floor's",
      met: woken.embled < woken.floor + 1,
    },
    { measure: `${scene}: CPU time`, figures: figures(LISTENERS, perPeriod('cpuMs'), ms) },
  ];
}
