import { atMost, format } from '../support/report.js';
import { programFile } from '../support/stage.js';
import { interleave, median } from '../support/stats.js';
import { inTime } from '../support/time.js';

const SIZES = [4, 40, 400];
const WAYS = { cycle: '`task()`', edge: '`advanceTo(nextEdge())`' };

/**
 * What a step of the engine allocates and costs. Each case has a process of its own, so that none runs on code
 * that was compiled for another.
 * @type {import('../support/report.js').Measure}
 */
export async function engine(stage, quick) {
  async function run(way, leds) {
    const options = JSON.stringify({ way, leds, edges: quick ? 5e5 : 2e6 });
    const program = stage.launch('engine', [process.execPath, programFile('engine.js'), options]);
    if ((await inTime('the engine', program.ended)) !== 0) throw new Error('the engine did not run');
    return JSON.parse(program.output);
  }
  if ((await run('control', 4)).bytes < 8) throw new Error('an object made in each step went unnoticed');

  const rows = [];
  for (const [way, call] of Object.entries(WAYS)) {
    const runs = Object.values(await interleave({ ...SIZES }, quick ? 1 : 7, (leds) => run(way, leds)));
    const bytes = runs.map((all) => median(all.map((one) => one.bytes)));
    // On a shared host a core now and then runs half as fast again, and the least time would be that one run's.
    const ns = runs.map((all) => median(all.map((one) => one.ns)));
    const perLed = ns.map((cost, index) => cost / SIZES[index]);
    const growth = Math.max(...perLed.slice(1).map((cost, index) => cost / perLed[index]));
    const scene = `Engine, ${call} at ${SIZES.join(', ')} LEDs`;
    rows.push(
      {
        measure: `${scene}: allocated in a step`,
        figures: { embled: bytes.map(format(1, 'B')).join(', ') },
        target: 'none: under 1 B',
        met: bytes.every((size) => size < 1),
      },
      {
        measure: `${scene}: time of a step`,
        figures: { embled: ns.map(format(0, 'ns')).join(', ') },
        ...atMost(1.5, 'the time for each LED at a tenth of the size', growth),
      },
    );
  }
  return rows;
}
