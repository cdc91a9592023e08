import { onTestFinished, vi } from 'vitest';
import { Agent } from '../../src/agent/agent.ts';
import { DEFAULT_LIMITS } from '../../src/agent/options.ts';
import { alerts as alertsSetting } from '../../src/config/alerts.ts';
import { leds as ledsSetting, profiles as profilesSetting } from '../../src/config/leds.ts';
import { night as nightSetting } from '../../src/config/night.ts';
import { placeOnStrips, strips as stripsSetting } from '../../src/config/strips.ts';
import { HardwareError } from '../../src/hardware/hardware.ts';
import { simulator } from '../../src/hardware/simulator.ts';
import { read } from '../../src/parse/values.ts';
import { Dispatcher } from '../../src/protocol/dispatcher.ts';
import { statePayload } from '../../src/protocol/payloads.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { createLog } from '../../src/util/log.ts';

/** An agent on a fake clock and on pins that record, which takes topics and payloads as users send them. */
export function rig({
  leds = [],
  strips = [],
  profiles = [],
  alerts = [],
  night,
  now = 0,
  hardware: overrides,
  limits = {},
  offlineAfterMs = 10_000,
} = {}) {
  vi.useFakeTimers({ now });
  onTestFinished(() => vi.useRealTimers());
  const writes = [];
  const broken = new Set();
  const stripSpecs = read(stripsSetting, strips, 'strips');
  const hardware = {
    ...simulator('it is a test', stripSpecs),
    open({ pins, name }, first) {
      const pin = pins?.[0] ?? name;
      const write = (duties) => {
        if (broken.has(pin)) throw new HardwareError('EIO');
        writes.push({ ms: performance.now(), pin, duty: duties.length > 1 ? [...duties] : duties[0] });
      };
      write(first);
      return { write, close() {} };
    },
    ...overrides,
  };
  const agent = new Agent(hardware, {
    leds: placeOnStrips(read(ledsSetting, leds, 'leds'), stripSpecs),
    profiles: read(profilesSetting, profiles, 'profiles'),
    alerts: read(alertsSetting, alerts, 'alerts'),
    night: night && read(nightSetting, night, 'night'),
    limits: { ...DEFAULT_LIMITS, ...limits },
    offlineAfterMs,
  });
  const log = createLog('error', () => {});
  const dispatcher = new Dispatcher(agent, new Topics('embled'), [new Topics('embled/all')], log);
  agent.start();

  const of = (pin) => writes.filter((write) => write.pin === pin);
  return {
    agent,
    writes,
    /** Pins whose writes fail. */
    broken,
    send(topic, payload) {
      const raw = typeof payload === 'string' || payload instanceof Uint8Array;
      return dispatcher.dispatch({
        topic: `embled/${topic}`,
        payload: Buffer.from(raw ? payload : JSON.stringify(payload)),
      });
    },
    wait: (ms) => vi.advanceTimersByTime(ms),
    state: (led) => statePayload(agent.leds.find(led)),
    duty: (pin) => of(pin).at(-1).duty,
    /** The pin's level from each instant on, as "0:1 200:0". */
    trace: (pin) =>
      [...new Map(of(pin).map(({ ms, duty }) => [ms, duty]))].map((pair) => pair.join(':')).join(' '),
  };
}
