import { parseArgs } from 'node:util';
import { hasVirtualPi } from '../test/support/virtual-pi/index.js';
import { alerts } from './measures/alerts.js';
import { burst } from './measures/burst.js';
import { cluster } from './measures/cluster.js';
import { engine } from './measures/engine.js';
import { fleet } from './measures/fleet.js';
import { following } from './measures/following.js';
import { idle } from './measures/idle.js';
import { latency } from './measures/latency.js';
import { memory } from './measures/memory.js';
import { payload } from './measures/payload.js';
import { pixels } from './measures/pixels.js';
import { render } from './measures/render.js';
import { rhythm } from './measures/rhythm.js';
import { sources } from './measures/sources.js';
import { startup } from './measures/startup.js';
import { state } from './measures/state.js';
import { wled } from './measures/wled.js';
import { MOSQUITTO } from './support/mosquitto.js';
import { installPeers } from './support/peers.js';
import { conditions, table } from './support/report.js';
import { Stage } from './support/stage.js';

const MEASURES = {
  latency,
  following,
  state,
  rhythm,
  burst,
  idle,
  memory,
  startup,
  engine,
  render,
  payload,
  sources,
  alerts,
  pixels,
  wled,
  fleet,
  cluster,
};

const USAGE = `usage: npm run bench -- [--quick] [MEASURE...]
       npm run bench -- --install

  MEASURE    ${Object.keys(MEASURES).join(', ')}; default: all
  --quick    short runs, whose figures are rough
  --install  install the peers in the cache folder, and measure nothing`;

function refuse(problem) {
  console.error(`bench: ${problem}`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: 'boolean', default: false };
  try {
    const options = { quick: flag, install: flag, help: { ...flag, short: 'h' } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !Object.hasOwn(MEASURES, name));
    if (unknown !== undefined) throw new Error(`there is no measure named ${JSON.stringify(unknown)}`);
    return { ...values, names: positionals.length ? positionals : Object.keys(MEASURES) };
  } catch (error) {
    return refuse(`${error.message}\n\n${USAGE}`);
  }
}

/** A measure that breaks costs only its own rows. */
async function take(name, quick) {
  const stage = new Stage();
  const startedAt = performance.now();
  console.error(`measuring ${name}`);
  try {
    return await MEASURES[name](stage, quick);
  } catch (error) {
    console.error(`${name} failed: ${error.stack}\n${stage.lastWords()}`);
    process.exitCode = 1;
    return [{ measure: name, figures: {}, failed: true }];
  } finally {
    await stage.close();
    console.error(`  took ${Math.round((performance.now() - startedAt) / 1000)} s`);
  }
}

async function measure(names, quick) {
  if (!MOSQUITTO) refuse('Mosquitto is not installed: sudo apt-get install mosquitto');
  if (!hasVirtualPi)
    refuse('the virtual Pi needs Linux with mount namespaces, a C compiler and a built rpio');
  const before = conditions();
  const rows = [];
  for (const name of names) rows.push(...(await take(name, quick)));
  const length = `- Run: ${quick ? 'quick, so the figures are rough' : 'full'}, ${Math.round(process.uptime())} s`;
  console.log(`${table(rows)}\n\n${before}\n${length}`);
}

const { names, quick, install, help } = readArguments();
// Unlike a signal's default action, exit lets each stage end its programs.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
if (help) console.log(USAGE);
else if (install) installPeers();
else await measure(names, quick);
