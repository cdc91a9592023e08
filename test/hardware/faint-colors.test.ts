import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toColorSteps } from '../../src/hardware/channel.ts';
import { levelOf } from '../../src/hardware/leds/class.ts';
import { spiEncoding } from '../../src/hardware/pixels/encode.ts';
import { channelDuty, nearestOfSeven } from '../../src/render/color.ts';
import { rig } from '../agent/rig.ts';
import { decodeClocked, toBits } from './pixels/decode.ts';
import { strip } from './remote.ts';

/** The duties that an RGB LED gets for a colour at the default night. */
function atNight(color) {
  const leds = [{ name: 'rgb', pins: { red: 12, green: 13, blue: 18 }, driver: 'pwm' }];
  const { send, duty } = rig({ leds, night: {} });
  send('night', 'ON');
  send('rgb/mode', { mode: 'on', color });
  return duty(12);
}

describe('a faint colour', () => {
  it.each([
    ['#f44336', [1, 0, 0], [14, 1, 1]],
    ['#4caf50', [0, 1, 0], [2, 11, 2]],
    ['orange', [1, 1, 0], [14, 5, 0]],
  ])(
    'such as %s at night is %j in 8 bits, and %j at the lowest current of an APA102',
    (color, bytes, fine) => {
      const duties = atNight(color);
      expect(toColorSteps(duties, 255)).toEqual(bytes);
      expect(['red', 'green', 'blue'].map((part) => levelOf(part, duties, 255))).toEqual(bytes);
      const { frame, encode, steps } = spiEncoding(strip('apa102', { count: 1, order: 'rgb' }));
      encode(Uint16Array.from(toColorSteps(duties, steps)));
      expect(decodeClocked(toBits(frame), 1)).toEqual([fine.map((level) => level / 31)]);
    },
  );

  it('keeps its proportions on PWM pins', () => {
    const [red, green] = atNight('#f44336');
    expect(green / red).toBeCloseTo((0x43 / 0xf4) ** 2.2, 5);
  });

  it('is the nearest of seven at the lowest level, and so is never black', () => {
    const byte = fc.integer({ min: 0, max: 255 });
    // At exactly half, rounding decides.
    const isClear = (color) => color.every((value) => 2 * value !== Math.max(...color));
    const property = fc.property(fc.tuple(byte, byte, byte).filter(isClear), ([r, g, b]) => {
      const light = [r, g, b].map((value) => value / 255 / 255);
      const duties = light.map((value) => channelDuty(value, Math.max(...light)));
      const nearest = Object.values(nearestOfSeven({ r, g, b })).map((value) => value / 255);
      expect(toColorSteps(duties, 255)).toEqual(nearest);
    });
    fc.assert(property, { seed: 23, numRuns: 200 });
  });
});
