import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { virtualPi } from '../../test/support/virtual-pi/index.js';
import { startMosquitto } from '../support/mosquitto.js';
import { urlOf } from '../support/net.js';
import { cpuMs } from '../support/proc.js';
import { format } from '../support/report.js';
import { now, sleep, until } from '../support/time.js';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const COUNT = 150;
/** Twelve bytes a pixel, between two resets. */
const FRAME_BYTES = 12 * COUNT + 240;

/**
 * The built agent with a WS2812 strip on which each pixel is a breathing LED of its own colour. A file in
 * memory stands for spidev, so the kernel's share of a transfer is not counted.
 * @type {import('../support/report.js').Measure}
 */
export async function pixels(stage, quick) {
  const [folder, bus, broker] = [stage.folder(), stage.memoryFile(), await startMosquitto(stage)];
  const pi = virtualPi({ folder: stage.folder() });
  symlinkSync(bus, pi.path('dev/spidev0.0'));
  const file = join(folder, 'embled.json');
  const leds = Array.from({ length: COUNT }, (_, pixel) => ({
    name: `p${pixel}`,
    strip: 'bar',
    pixels: pixel,
    initial: { mode: 'breathe', color: [255, pixel, 255 - pixel] },
  }));
  const strips = [{ name: 'bar', type: 'ws2812', count: COUNT }];
  writeFileSync(file, JSON.stringify({ mqtt: { url: urlOf(broker.port) }, state_dir: folder, strips, leds }));

  const agent = stage.launch('embled', pi.command([process.execPath, CLI, 'run', '--config', file]));
  await until('the agent to be online', () => agent.output.includes('online at'));
  // Two breaths for the compiler to warm up, then whole breaths of 3 s.
  await sleep(6000);
  const read = () => ({ at: now(), cpuMs: cpuMs(agent.child.pid), bytes: statSync(bus).size });
  const before = read();
  await sleep(quick ? 6000 : 30_000);
  const after = read();

  const rate = (key) => (after[key] - before[key]) / (after.at - before.at);
  const [percent, frames] = [100 * rate('cpuMs'), (1000 * rate('bytes')) / FRAME_BYTES];
  if (frames === 0) throw new Error('no frame reached the strip');
  const scene = `${COUNT} pixels as ${COUNT} breathing LEDs`;
  return [
    {
      measure: `${scene}: share of one core`,
      figures: { embled: format(1, '%')(percent) },
      target: 'under 10%',
      met: percent < 10,
    },
    { measure: `${scene}: frames a second`, figures: { embled: format(0)(frames) } },
  ];
}
