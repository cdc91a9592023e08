import { LISTENERS } from '../contenders/index.js';
import { atMost, figures, format } from '../support/report.js';
import { lineUp } from '../support/rig.js';
import { each, interleave, median } from '../support/stats.js';

/**
 * From starting the program to seeing `online`.
 * @type {import('../support/report.js').Measure}
 */
export async function startup(stage, quick) {
  const { client, rigs } = await lineUp(stage, LISTENERS);
  const startAndStop = async (rig) => {
    const tookMs = await rig.start(client);
    await rig.program.stop();
    return tookMs;
  };
  // The first start fills the page cache, and leaves state for the others to restore.
  await interleave(rigs, 1, startAndStop);
  const medians = each(await interleave(rigs, quick ? 1 : 11, startAndStop), median);
  return [
    {
      measure: 'Start to `online`, median',
      figures: figures(LISTENERS, medians, format(0, 'ms')),
      ...atMost(1.5, 'the floor', medians.embled / medians.floor),
    },
  ];
}
