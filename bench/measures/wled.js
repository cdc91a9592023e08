import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startWled } from '../../test/hardware/pixels/wled-look-alike.js';
import { startMosquitto } from '../support/mosquitto.js';
import { connect, urlOf } from '../support/net.js';
import { format, ms } from '../support/report.js';
import { median } from '../support/stats.js';
import { inTime, now, sleep, until } from '../support/time.js';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const COUNT = 60;
/** Long enough for every process to fall asleep, as it is when a real command comes. */
const GAP_MS = 10;

/**
 * The built agent with a strip on a look-alike of WLED, on loopback. A frame's time runs from the publish to the
 * arrival of its packet, so it includes the broker's.
 * @type {import('../support/report.js').Measure}
 */
export async function wled(stage, quick) {
  const [folder, broker] = [stage.folder(), await startMosquitto(stage)];
  const controller = await startWled({ count: COUNT });
  stage.defer(controller.close);
  const file = join(folder, 'embled.json');
  const strips = [{ name: 'shelf', type: 'wled', host: controller.host, count: COUNT }];
  const leds = [{ name: 'shelf', strip: 'shelf' }];
  writeFileSync(file, JSON.stringify({ mqtt: { url: urlOf(broker.port) }, state_dir: folder, strips, leds }));
  const agent = stage.launch('embled', [process.execPath, CLI, 'run', '--config', file]);
  await until('the agent to be online', () => agent.output.includes('online at'));
  const client = await connect(stage, broker.port);

  async function delays(count) {
    const samples = [];
    for (let turn = 0; turn < count; turn++) {
      const [color, red] = turn % 2 ? ['blue', 0] : ['red', 255];
      const sentAt = now();
      client.publish('embled/shelf/mode', JSON.stringify({ mode: 'on', color }));
      // A repeat of the frame before may come first.
      do await inTime('a frame', once(controller, 'packet'));
      while (controller.picture()[0][0] !== red);
      samples.push(now() - sentAt);
      await sleep(GAP_MS);
    }
    return samples;
  }
  await delays(quick ? 100 : 1000);
  const delay = median(await delays(quick ? 100 : 750));

  const before = { at: now(), packets: controller.packets.length };
  await sleep(quick ? 6000 : 30_000);
  if (controller.picture() === 'own') throw new Error('the steady picture did not last');
  const rate = (1000 * (controller.packets.length - before.packets)) / (now() - before.at);
  return [
    {
      measure: `Publish to the packet for ${COUNT} WLED pixels, median`,
      figures: { embled: ms(delay) },
      target: 'at most 2 ms',
      met: delay <= 2,
    },
    {
      measure: 'A steady picture on WLED: UDP packets a second',
      figures: { embled: format(1)(rate) },
      target: 'at most 2',
      met: rate <= 2,
    },
  ];
}
