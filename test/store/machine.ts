import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { Agent } from '../../src/agent/agent.ts';
import { DEFAULT_LIMITS } from '../../src/agent/options.ts';
import { Follower } from '../../src/conditions/follower.ts';
import { rememberConditions } from '../../src/conditions/memory.ts';
import { simulator } from '../../src/hardware/simulator.ts';
import { alertsPayload } from '../../src/protocol/alerts-payload.ts';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { statePayload } from '../../src/protocol/payloads.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { writeStateFile } from '../../src/store/file.ts';
import { thisMoment } from '../../src/store/moment.ts';
import { rememberNight } from '../../src/store/night.ts';
import { Store } from '../../src/store/store.ts';
import { matchOf } from '../../src/util/filters.ts';
import { recordingLog } from '../support/recording-log.ts';
import { scratch } from '../support/scratch.ts';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;

export const led = (name, pins, more = {}) => ({
  name,
  wiring: { driver: more.driver ?? 'digital', pins: [pins].flat() },
  level: 'high',
  ...more,
});

/** A machine with real files and fake clocks. The test file must spy on `file.ts` and `moment.ts`. */
export function fakeMachine() {
  const fakeClocks = (now) =>
    vi.useFakeTimers({ now, toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'] });
  fakeClocks(Date.UTC(2030, 0, 1));
  onTestFinished(() => void vi.useRealTimers());
  let boot = 1;
  let uptimeAtLaunch = HOUR;
  vi.mocked(writeStateFile).mockReset();
  vi.mocked(thisMoment).mockImplementation(() => ({
    boot_id: `boot-${boot}`,
    uptime_ms: uptimeAtLaunch + performance.now(),
    wall_ms: Date.now(),
    clock_ms: performance.now(),
  }));

  /** Ends every timer, as the end of a process does, and starts `performance.now()` from zero. */
  function endProcess(uptimeMs, wallMs) {
    uptimeAtLaunch = uptimeMs;
    vi.useRealTimers();
    fakeClocks(wallMs);
  }

  const folder = scratch();
  const written = () => Promise.allSettled(vi.mocked(writeStateFile).mock.results.map(({ value }) => value));
  // This runs before the folder is removed. A write that ends may start the next.
  onTestFinished(async () => {
    let count;
    while (count !== machine.writes()) {
      count = machine.writes();
      await written();
      await setImmediate();
    }
  });
  const machine = {
    folder,
    path: join(folder, 'embled.json'),
    text: () => readFileSync(machine.path, 'utf8'),
    writes: () => vi.mocked(writeStateFile).mock.calls.length,
    /** The disk takes no time on the fake clock. */
    async pass(ms) {
      for (let left = ms; left > 0; left -= SECOND) {
        await vi.advanceTimersByTimeAsync(Math.min(left, SECOND));
        await written();
      }
    },
    stepClock: (ms) => vi.setSystemTime(Date.now() + ms),
    kill: (downMs = 0) => endProcess(uptimeAtLaunch + performance.now() + downMs, Date.now() + downMs),
    /** `clockMovedMs` is how much later the wall clock reads when the agent next starts. */
    reboot({ uptimeMs, clockMovedMs }) {
      boot++;
      endProcess(uptimeMs, Date.now() + clockMovedMs);
    },
    launch(options = {}) {
      const log = recordingLog();
      const usual = { leds: [], profiles: [], limits: DEFAULT_LIMITS, offlineAfterMs: 0 };
      const hardware = simulator('this is a test');
      const opened = vi.spyOn(hardware, 'open');
      const agent = new Agent(hardware, { ...usual, ...options });
      const store = new Store(machine.path, agent, log);
      const dispatcher = new Dispatcher(agent, new Topics('embled'), [], log);
      const follower = new Follower(options.alerts ?? [], agent, log);
      store.start();
      rememberNight(store, agent);
      rememberConditions(store, follower);
      follower.start();
      agent.start();
      const told = (name) => alertsPayload(agent, follower).find((each) => each.name === name);
      return {
        agent,
        log,
        opened,
        store,
        follower,
        /** Tells the conditions of a message, or with `kind` of other news. */
        hear(payload, topic = 't', more = {}) {
          const news = { kind: 'live', retain: false, topic, payload: Buffer.from(payload), ...more };
          for (const each of follower.followed)
            if (matchOf(each.filter, topic) !== undefined) each.hear(news);
        },
        told,
        /** Such as `{ cellar: 'active' }`. */
        sources: (name = 'a') =>
          Object.fromEntries(told(name).when.sources.map(({ name, state }) => [name, state])),
        state: (ref) => statePayload(agent.leds.find(ref)),
        send(topic, payload) {
          const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
          const result = dispatcher.dispatch({ topic: `embled/${topic}`, payload: Buffer.from(text) });
          if (!result.ok) throw new Error(result.error.message);
        },
        async stop() {
          const stored = store.stop();
          agent.stop();
          await stored;
          machine.kill();
        },
      };
    },
  };
  return machine;
}
