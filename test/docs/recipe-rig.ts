import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { Button } from '../../src/agent/button.ts';
import { agentOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { fakeMachine, SECOND } from '../store/machine.ts';
import { RECIPES } from './printed.ts';

/** The longest cycle of a built-in mode. */
const GLANCE_MS = 3 * SECOND;
const HUES = { 100: 'red', '010': 'green', '001': 'blue', 110: 'yellow' };

/** An agent with a recipe's settings as they are printed, on a fake clock. The test file must spy as for `fakeMachine`. */
export async function follow(title) {
  const recipe = RECIPES.get(title);
  const machine = fakeMachine();
  const file = join(machine.folder, 'embled.yaml');
  writeFileSync(file, recipe.blocks('yaml')[0]);
  const settings = await loadSettings({ file, env: {} });
  let running;
  let outputs;

  function start() {
    running = machine.launch(agentOptions(settings));
    const { calls, results } = running.opened.mock;
    outputs = calls.map(([, first], index) => {
      const written = [[...first]];
      results[index].value.write = (duties) => void written.push([...duties]);
      return written;
    });
    const button = settings.acknowledge?.button;
    if (button) new Button(button, running.agent, running.log).start();
  }

  const rig = {
    recipe,
    wait: (ms) => void vi.advanceTimersByTime(ms),
    state: (led) => running.state(led),
    sources: (alert) => running.told(alert).when.sources.map(({ name }) => name),
    press: () => running.agent.hardware.press(),
    /** A message on any topic. `news` says how the connection came by it, if it was not live. */
    publish(topic, payload, news) {
      const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
      running.hear(text, topic, news);
      if (/^embled\/(alert|night)\b/.test(topic)) running.send(topic.replace('embled/', ''), text);
    },
    /** Runs one of the recipe's `mosquitto_pub` lines. */
    type(line = 0) {
      const { topic, payload, retain } = recipe.published()[line];
      rig.publish(topic, payload, { retain });
    },
    setOnline(online) {
      running.agent.setOnline(online);
      running.follower.setOnline(online);
    },
    /** Returns the news of a retained message that changed meanwhile. */
    async restart(downMs) {
      await running.stop();
      machine.kill(downMs);
      start();
      rig.setOnline(true);
      return { kind: 'changed', at: performance.now() - downMs };
    },
    /** What someone sees who watches the LEDs' outputs for three seconds, such as `{ hall: 'steady red' }`. */
    glance() {
      for (const written of outputs) written.splice(0, written.length - 1);
      rig.wait(GLANCE_MS);
      return Object.fromEntries(settings.leds.map(({ name }, index) => [name, describe(outputs[index])]));
    },
    /** The same, for a recipe with one LED. */
    light: () => Object.values(rig.glance())[0],
  };
  start();
  rig.setOnline(true);
  return rig;
}

function describe(written) {
  const peak = Math.max(...written.flat());
  if (!peak) return 'dark';
  const brightest = written.find((duties) => duties.includes(peak));
  const rhythm = new Set(written.map(String)).size > 1 ? 'blinking' : 'steady';
  if (brightest.length === 1) return peak < 0.1 ? 'faint' : rhythm;
  const channels = brightest.slice(0, 3).map((duty) => Number(duty > 0));
  return `${rhythm} ${HUES[channels.join('')]}`;
}
