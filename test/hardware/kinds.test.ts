import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lightOf } from '../../src/hardware/kinds/index.ts';
import { digital, onChip, pixels, pwm, system } from './remote.ts';

describe('a light', () => {
  it.each([
    [digital(17), 'GPIO 17, digital, active low', 'GPIO 17 · active-low', {}, [17]],
    [
      pwm(1, 2, 3),
      'GPIO 1, 2, 3, pwm, active low',
      'GPIO 1, 2, 3 · PWM · active-low',
      { pins: { red: 1, green: 2, blue: 3 } },
      [1, 2, 3],
    ],
    [
      onChip('x', pwm(3)),
      'x channel 3, pwm, active low',
      'x channel 3 · PWM · active-low',
      { chip: 'x' },
      [],
    ],
    [system('blink1'), 'blink1, system, active low', 'USB light blink1', { system: 'blink1' }, []],
    [
      pixels(0, 1, 2, 7, 6, 4),
      'bar pixels 0-2, 7-6, 4',
      'bar pixels 0-2, 7-6, 4',
      { strip: 'bar', pixels: [0, 1, 2, 7, 6, 4] },
      [],
    ],
  ])('wired as %j says where it is', (wiring, summary, caption, address, gpios) => {
    const light = lightOf(wiring);
    expect([light.summary('low'), light.caption('low', true)]).toEqual([summary, caption]);
    expect([light.address, light.gpios]).toEqual([address, gpios]);
  });
});

it('only the kinds themselves ask which kind an LED is', () => {
  const asks = [
    /[=!]==? 'system'|case 'system'/,
    /\bwiring\??\.(pins|chip|strip|name|autoLevel)\b/,
    /\bwiring: \{ (pins|chip|strip|name|autoLevel)\b[^:]*?\}/,
    /\{[^{}]*\b(pins|chip|strip|name|autoLevel)\b[^{}]*\} = [\w.]*wiring;/,
  ];
  const sources = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('.ts'));
  const asking = sources.filter((path) => asks.some((ask) => ask.test(readFileSync(`src/${path}`, 'utf8'))));
  expect(asking).toContain('hardware/kinds/index.ts');
  expect(asking.filter((path) => !path.startsWith('hardware/kinds/'))).toEqual([]);
});
