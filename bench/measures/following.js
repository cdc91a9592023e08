import { embled } from '../contenders/embled.js';
import { floor } from '../contenders/floor.js';
import { nodeRed } from '../contenders/node-red.js';
import { atMost, figures, ms } from '../support/report.js';
import { lineUp } from '../support/rig.js';
import { each, interleave, median } from '../support/stats.js';

const FOLLOWERS = [embled, floor, nodeRed];

/**
 * From publishing a sensor's JSON to the write of the pin that follows it.
 * @type {import('../support/report.js').Measure}
 */
export async function following(stage, quick) {
  const { client, rigs } = await lineUp(stage, FOLLOWERS, { follows: true });
  for (const rig of Object.values(rigs)) {
    await rig.start(client);
    await rig.exercise(client, { count: quick ? 200 : 2000, qos: 0, gapMs: 1 });
  }
  const samples = await interleave(rigs, quick ? 4 : 30, async (rig) =>
    rig.delays(await rig.exercise(client, { count: 25, qos: 0, gapMs: 10 })),
  );
  const medians = each(samples, median);
  const measure = 'A followed JSON message of 300 bytes, publish to pin, median';
  return [
    {
      measure,
      figures: figures(FOLLOWERS, medians, ms),
      ...atMost(1.2, 'the floor', medians.embled / medians.floor),
    },
    {
      measure: `${measure} against embled's`,
      figures: figures(FOLLOWERS, medians, (value) => `${(value / medians.embled).toFixed(2)} ×`),
      target: 'ahead of Node-RED',
      met: medians['Node-RED'] && medians['Node-RED'] > medians.embled,
    },
  ];
}
