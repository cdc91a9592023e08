import fc from 'fast-check';
import { expect, test } from 'vitest';
import { takeSnapshot } from '../../src/store/snapshot.ts';
import { rig } from './rig.ts';

const led = fc.oneof(fc.constantFrom('17', '18', 'desk', 'rgb', '2'), fc.string({ maxLength: 4 }));
const name = fc.oneof(fc.constantFrom('a', 'b', 'dynamic_1'), fc.string({ unit: 'binary', maxLength: 4 }));
const topic = fc.oneof(
  led.map((led) => `${led}/mode`),
  led.map((led) => `${led}/set`),
  fc.tuple(led, name).map(([led, name]) => `${led}/alert/${name}`),
  fc.constant('profile'),
  name.map((name) => `profile/${name}`),
);

/** Mostly a value that the field takes, so that commands get deep before they fail. */
const mostly = (...values) => fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...values) }, fc.jsonValue());
const modes = ['on', 'off', 'toggle', 'a', 'b', 'dynamic_1', 'breathe', 'blink_fast', 'pulse_fast_once'];
const durations_ms = mostly([100], [20, 30, 40], [1e-9], [86_400_000, 1]);
const extra = fc.oneof(
  ...Object.entries({
    restore: mostly(true),
    ttl_ms: mostly(1, 150.5),
    priority: mostly(0, 100),
    brightness: mostly(0, 9),
    color: mostly('red', 'black', { r: 1, g: 2, b: 3 }),
    transition_ms: mostly(100),
    sync: mostly(true),
    level: mostly('low', 'high'),
    driver: mostly('pwm', 'digital'),
    repeat: mostly(1, 3),
    smooth: mostly(true),
    pin: mostly(17, 'desk'),
    flash: mostly(2),
  }).map(([key, value]) => fc.record({ [key]: value })),
);
const command = fc
  .tuple(
    fc.oneof(
      fc.record({ mode: mostly(...modes) }),
      fc.record({ durations_ms }),
      fc.record({ state: mostly('ON') }),
    ),
    fc.array(extra, { maxLength: 2 }),
  )
  .map(([main, extras]) => Object.assign({}, main, ...extras));
const payload = fc.oneof(
  { weight: 6, arbitrary: command },
  fc.constantFrom('', ...modes),
  fc.uint8Array(),
  fc.json(),
);

test.each([
  ['claimed on demand', []],
  [
    'from the settings',
    [
      { pin: 17 },
      { name: 'desk', pin: 18, driver: 'pwm' },
      { name: 'rgb', pins: { red: 4, green: 5, blue: 6 } },
    ],
  ],
])('no bytes on any command topic crash an agent with LEDs %s, and a refusal changes nothing', (_, leds) => {
  const outcomes = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(
      fc.array(fc.tuple(topic, payload, fc.nat(120)), { maxLength: 80, size: 'max' }),
      (messages) => {
        const { agent, send, wait, writes } = rig({ leds, limits: { profiles: 3 } });
        const everything = () =>
          JSON.stringify([takeSnapshot(agent), writes.length, agent.leds.all.map((each) => each.startedAt)]);
        for (const [topic, payload, ms] of messages) {
          const before = everything();
          const result = send(topic, payload);
          if (result) outcomes[result.ok ? 'accepted' : 'refused']++;
          if (result?.ok === false) {
            expect(result.error.code).not.toBe('internal_error');
            expect(everything()).toBe(before);
          }
          wait(ms);
        }
        expect(writes.flatMap(({ duty }) => duty).filter((duty) => !(duty >= 0 && duty <= 1))).toEqual([]);
        agent.stop();
      },
    ),
    { seed: 17, numRuns: 150 },
  );
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(200);
});
