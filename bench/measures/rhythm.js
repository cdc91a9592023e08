import { BLINKERS } from '../contenders/index.js';
import { judgeEdges } from '../support/edges.js';
import { cpuMs } from '../support/proc.js';
import { atMost, figures, format, ms, whole } from '../support/report.js';
import { lineUp, PIN } from '../support/rig.js';
import { each } from '../support/stats.js';
import { now, sleep, until } from '../support/time.js';

const BLINKING = Array.from({ length: 20 }, (_, index) => 4 + index);
const PERIOD_MS = 200;
const COMMANDS_A_SECOND = 2000;
/** The step of Node's timers. */
const DRIFT_LIMIT_MS = 1;
/** Spinning through the last 2 ms before each edge would take this much by itself. */
const CPU_LIMIT_PERCENT = 2;

const percent = format(2, '%');

/**
 * How well 20 LEDs keep to 5 Hz, alone and beside a flood of commands. A drift shows only in an unbroken
 * run, so the contenders play at the same time instead of taking turns.
 * @type {import('../support/report.js').Measure}
 */
export async function rhythm(stage, quick) {
  const seconds = quick ? 6 : 60;
  const { client, rigs } = await lineUp(stage, BLINKERS, { blinking: BLINKING });
  const { embled, ...others } = rigs;
  await embled.start(client);
  for (const rig of Object.values(others)) {
    await rig.launch();
    await until(`${rig.contender.name} to blink`, () => rig.writesSince(0).some(({ value }) => value));
  }
  await betweenEdgesOf(rigs.floor);
  for (const pin of BLINKING) client.publish(`embled/${pin}/mode`, 'blink_fast');
  await sleep(quick ? 1000 : 10_000);

  const calm = await observe(rigs, () => sleep(seconds * 1000));
  await rigs.gpiozero?.program.stop();
  await flood(client, embled, 1);
  await sleep(200);
  // The bare timer takes no commands. It plays on to show what the machine itself does meanwhile.
  const { embled: loaded, floor: bystander } = await observe({ embled, floor: rigs.floor }, () =>
    flood(client, embled, seconds),
  );

  const show = (text) => figures(BLINKERS, calm, text);
  const scene = `20 LEDs at 5 Hz for ${seconds} s`;
  const load = `The same beside ${whole(COMMANDS_A_SECOND)} commands a second`;
  const rows = [
    {
      measure: `${scene}: drift`,
      figures: show(({ drift }) => ms(drift)),
      target: `none: under ${DRIFT_LIMIT_MS} ms`,
      met: Math.abs(calm.embled.drift) < DRIFT_LIMIT_MS,
    },
    {
      measure: `${scene}: edge error, p99`,
      figures: show(({ p99 }) => ms(p99)),
      ...atMost(1, 'the floor', calm.embled.p99 / calm.floor.p99),
    },
    { measure: `${scene}: worst edge`, figures: show(worstEdge) },
    {
      measure: `${scene}: use of one core`,
      figures: show(({ cpu }) => percent(cpu)),
      target: `no busy-waiting: under ${CPU_LIMIT_PERCENT} %`,
      met: calm.embled.cpu < CPU_LIMIT_PERCENT,
    },
    {
      measure: `${load}: edge error, p99`,
      figures: { embled: ms(loaded.p99), floor: `${ms(bystander.p99)} (no commands)` },
      ...atMost(2.5, 'unloaded', loaded.p99 / calm.embled.p99),
    },
    { measure: `${load}: worst edge`, figures: { embled: worstEdge(loaded) } },
    { measure: `${load}: use of one core`, figures: { embled: percent(loaded.cpu) } },
    { measure: `${load}: commands shown a second`, figures: { embled: whole(loaded.commands / seconds) } },
  ];
  // If even the bare timer lost an edge, the figures tell of the machine.
  return calm.floor.skipped || bystander.skipped ? rows.map((row) => ({ ...row, met: undefined })) : rows;
}

function worstEdge({ worst, skipped }) {
  return skipped ? `${ms(worst)}, ${skipped} skipped` : ms(worst);
}

/** Waits for the middle between two edges, so that two contenders do not want a core at the same moments. */
function betweenEdgesOf(rig) {
  const halfMs = PERIOD_MS / 2;
  return sleep(halfMs * 1.5 - ((now() - rig.writesSince(0).at(-1).ms) % halfMs));
}

async function observe(rigs, activity) {
  const cpuBefore = each(rigs, ({ pid }) => cpuMs(pid));
  const from = now();
  await activity();
  const to = now();
  const cpuAfter = each(rigs, ({ pid }) => cpuMs(pid));

  return each(rigs, (rig, name) => {
    const writes = rig.writesSince(from).filter(({ ms }) => ms <= to);
    const edges = writes.filter(({ pin }) => pin !== PIN);
    const blinkingAtEnd = new Set(edges.filter(({ ms }) => ms > to - 1000).map(({ pin }) => pin)).size;
    if (blinkingAtEnd !== BLINKING.length) throw new Error(`${name} blinked only ${blinkingAtEnd} LEDs`);
    return {
      ...judgeEdges(edges, PERIOD_MS),
      cpu: (100 * (cpuAfter[name] - cpuBefore[name])) / (to - from),
      commands: writes.length - edges.length,
    };
  });
}

async function flood(client, rig, seconds) {
  const startedAt = now();
  for (let sent = 0; sent < seconds * COMMANDS_A_SECOND; sent++) {
    if (now() < startedAt + (sent * 1000) / COMMANDS_A_SECOND) await sleep(1);
    rig.toggle(client, 0);
  }
}
