import { expect, onTestFinished, test, vi } from 'vitest';
import { Agent } from '../src/agent/agent.ts';
import { loadSettings } from '../src/config/load.ts';
import { Link } from '../src/mqtt/link.ts';
import { startService } from '../src/service.ts';
import { Store } from '../src/store/store.ts';
import { createLog } from '../src/util/log.ts';
import { freePort } from './support/process.ts';
import { scratch } from './support/scratch.ts';

test.each([
  ['the link', Link, 'stopTaking'],
  ['the agent', Agent, 'stop'],
  ['the store', Store, 'stop'],
])('if %s throws at the stop, the LEDs go dark and all else is done', async (_, Part, method) => {
  const overrides = {
    backend: 'simulator',
    state_dir: scratch(),
    broker: { port: await freePort() },
    web: { enabled: false },
  };
  const settings = await loadSettings({ file: '', env: {}, overrides });
  const start = () =>
    startService(
      settings,
      createLog('error', () => {}),
    );
  const { agent, stop } = await start();
  let level;
  agent.hardware.open = (_wiring, first) => {
    [level] = first;
    return { write: (duties) => ([level] = duties), close() {} };
  };
  agent.apply({ kind: 'show', led: 17, show: { mode: 'on' } });
  expect(level).toBe(1);

  const real = Part.prototype[method];
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(Part.prototype, method).mockImplementationOnce(function () {
    // The store has saved, and then fails.
    if (Part === Store) return real.call(this).then(() => Promise.reject(new Error('a bug')));
    throw new Error('a bug');
  });
  await expect(stop()).rejects.toThrow('a bug');
  expect(level).toBe(0);

  // Another can start only if the port and the locks are free.
  const next = await start();
  onTestFinished(next.stop);
  expect(next.agent.leds.find(17).layers.lasting.pattern.name).toBe('on');
});
