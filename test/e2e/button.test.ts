import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';

const [RED, HORN, BUTTON] = [17, 22, 27];
/** Where a Pi 4 has its peripherals. By this the addon knows which registers set the pull. */
const RANGES = Buffer.from('7e00000000000000fe00000001800000', 'hex');
/** Byte offsets of the BCM2711's GPIO registers. */
const LEVELS = 0x34;
const PULLS_FROM_16 = 0xe8;
const EDGE_DETECTION = [0x4c, 0x58];

/** The registers that rpio's addon has mapped are a file, in which the test plays the button. */
async function setUp(level) {
  const pi = virtualPi({ user: 'gpio', files: { '/proc/device-tree/soc/ranges': RANGES } });
  const file = openSync(pi.path('dev/gpiomem'), 'r+');
  onTestFinished(() => closeSync(file));
  function register(offset) {
    const word = new Uint32Array(1);
    readSync(file, word, 0, 4, offset);
    return word[0];
  }
  const press = (down) =>
    writeSync(file, Uint32Array.of(Number(down === (level === 'high')) << BUTTON), 0, 4, LEVELS);
  press(false);
  const leds = { red: RED, horn: { pin: HORN, buzzer: true } };
  const alerts = { leak: { leds: { red: 'blink_fast', horn: 'on' } } };
  const embled = await install({ leds, alerts, acknowledge: { pin: BUTTON, level } }, { pi });
  return { pi, embled, press, register };
}

describe.skipIf(!hasVirtualPi)("the button on rpio's addon", () => {
  test.each([
    ['low', 0b01],
    ['high', 0b10],
  ])('with the level %s, is pulled the other way, and silences the buzzer', async (level, pull) => {
    const { pi, embled, press, register } = await setUp(level);
    await embled.run();
    const client = await connectClient(embled.url);
    expect((register(PULLS_FROM_16) >> (2 * (BUTTON - 16))) & 0b11).toBe(pull);

    await client.publish('embled/alert/leak', 'ON');
    // By then the agent has seen the button released.
    await expect.poll(() => pi.writes(RED).length).toBeGreaterThan(4);
    expect(pi.writes(HORN).at(-1)).toBe(1);
    press(true);
    await expect
      .poll(() => client.last('embled/red/state'))
      .toMatchObject({ alert: 'leak', acknowledged: true });
    expect([RED, HORN].map((pin) => pi.writes(pin).at(-1))).toEqual([1, 0]);
    expect([pi.writes(BUTTON), EDGE_DETECTION.map(register)]).toEqual([[], [0, 0]]);
  });

  test('has its level shown by doctor', async () => {
    const { embled, press } = await setUp('low');
    expect((await embled.cli('doctor')).stdout).toMatch(/ok +button +GPIO 27 is high, so it is released/);
    press(true);
    expect((await embled.cli('doctor')).stdout).toMatch(/note +button +GPIO 27 is low, so it is pressed/);
    embled.configure({ acknowledge: { pin: RED } });
    expect((await embled.cli('doctor')).stdout).toMatch(/fault +button .*GPIO 17 belongs to leds\[0\]/);
  });
});
