import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hardwareOptions } from '../../src/config/derive.ts';
import { loadSettings } from '../../src/config/load.ts';
import { selectHardware } from '../../src/hardware/select.ts';
import { createAgent } from '../../src/service.ts';
import { scratch } from '../support/scratch.ts';

function load(yaml) {
  const file = join(scratch(), 'embled.yaml');
  writeFileSync(file, yaml);
  return loadSettings({ file, env: {} });
}

const BAR = 'strips: [{ name: bar, type: ws2812, count: 8 }]\n';

describe('strips in the settings', () => {
  it.each([
    ['', [0, 1, 2, 3, 4, 5, 6, 7]],
    [', pixels: 0', [0]],
    [', pixels: 1-3', [1, 2, 3]],
    [', pixels: "3 - 1"', [3, 2, 1]],
    [', pixels: [0, 2, 5-7]', [0, 2, 5, 6, 7]],
    [', pixels: "0, 4..5"', [0, 4, 5]],
  ])('give { strip: Bar%s } the pixels %j', async (text, pixels) => {
    const { leds } = await load(`${BAR}leds: [{ name: a, strip: Bar${text} }]`);
    expect(leds[0].wiring.strip).toEqual({ name: 'bar', pixels });
  });

  it.each([
    ['names: [a, b, c]', [0, 1, 2]],
    ['names: "a, b, c", pixels: 4', [4, 5, 6]],
    ['names: [a, b, c], pixels: 7-0', [7, 6, 5]],
    ['names: [a, b, c], pixels: [0, 2, 4]', [0, 2, 4]],
  ])('give { %s } an LED for each name, on the pixels %j', async (text, pixels) => {
    const { leds } = await load(`${BAR}leds: [{ ${text}, strip: bar, initial: red }]`);
    expect(leds).toMatchObject(
      ['a', 'b', 'c'].map((name, index) => ({
        name,
        wiring: { strip: { pixels: [pixels[index]] } },
        initial: { mode: 'red' },
      })),
    );
  });

  it('stand beside LEDs with a label, an icon and a buzzer', async () => {
    const { leds } = await load(`${BAR}leds: [{ pin: 4, label: Hall 1/2, icon: "MDI: Bell", buzzer: yes }]`);
    expect(leds).toMatchObject([{ label: 'Hall 1/2', icon: 'mdi:bell', buzzer: true }]);
  });

  it.each([
    ['WLED.local', 'wled.local'],
    ['http://192.0.2.7:80/', '192.0.2.7'],
    ['wled:21325', 'wled:21325'],
  ])('read the host %s as %s', async (typed, host) => {
    const { strips } = await load(`strips: [{ name: a, type: WLED, count: 30, host: "${typed}" }]`);
    expect(strips).toEqual([{ name: 'a', type: 'wled', count: 30, host, order: 'rgb', maxDuty: 1 }]);
  });

  it('may be maps, as LEDs may', async () => {
    const { strips, leds } = await load(
      'strips: { hat: { type: blinkt, max_brightness: 50% } }\nleds: { hall: 17, ci: { strip: hat } }',
    );
    expect(strips).toEqual([
      { name: 'hat', type: 'blinkt', count: 8, order: 'bgr', maxDuty: expect.closeTo(0.22) },
    ]);
    expect(leds.map(({ name }) => name)).toEqual(['hall', 'ci']);
  });

  it.each([
    [`${BAR}leds: [{ name: a, strip: baz }]`, 'leds[0]: strips has no "baz": use bar'],
    [`${BAR}leds: [{ name: a, strip: bar, pixels: 1-8 }]`, 'has no pixel 8: use a number from 0 to 7'],
    [`${BAR}leds: [{ name: a, strip: bar, pixels: 3 }, { name: b, strip: bar }]`, 'belongs to leds[0]'],
    [`${BAR}leds: [{ name: a, strip: bar, pixels: [] }]`, 'pixels must be a pixel'],
    [`${BAR}leds: [{ name: a, strip: bar, pixels: -1 }]`, 'pixels must be a pixel'],
    [`${BAR}leds: [{ name: a, pixels: 1 }]`, 'needs strip'],
    [`${BAR}leds: [{ name: a, strip: bar, level: low }]`, 'has no driver, level or common'],
    ['leds: [{ names: [a, b], pin: 4 }]', 'has names, so it needs strip'],
    [`${BAR}leds: [{ name: c, names: [a, b], strip: bar }]`, 'has both name and names'],
    [`${BAR}leds: [{ names: [], strip: bar }]`, 'has no name in names'],
    [`${BAR}leds: [{ names: [a, 17], strip: bar }]`, 'leds[0].names[1] must be'],
    [`${BAR}leds: [{ names: [a, A], strip: bar }]`, 'has the name "a" twice'],
    [`${BAR}leds: [{ names: [a, b], strip: bar, label: Up }]`, 'cannot all have one label'],
    [`${BAR}leds: [{ names: [a, b, c], strip: bar, pixels: 0-1 }]`, 'has 3 names for 2 pixels'],
    [`${BAR}leds: [{ names: [a, b, c], strip: bar, pixels: 6 }]`, 'leds[0]: the strip "bar" has no pixel 8'],
    [
      `${BAR}leds: [{ names: [a, b, c], strip: bar }, { name: d, strip: bar, pixels: 2 }]`,
      'leds[1]: pixel 2 of "bar" belongs to leds[0]',
    ],
    [`${BAR}leds: [{ name: a, strip: bar, buzzer: true }]`, 'cannot be a buzzer'],
    ['leds: [{ pin: 4, icon: water alert }]', 'icon must be an icon'],
    ['leds: [{ pin: 4, label: "a\\nb" }]', 'label must be'],
    ['leds: [{ chip: mcp23017, pin: 3 }]', 'needs a name'],
    ['leds: [{ name: a, chip: x, pin: 3 }, { name: b, chip: x, pin: 3 }]', 'has x line 3 twice'],
    ['strips: [{ name: a, type: wled, count: 1 }]', 'needs host'],
    ['strips: [{ name: a, type: wled, count: 1, host: x, order: grb }]', 'has no device or order'],
    ['strips: [{ name: a, type: ws2812, count: 1, host: x }]', 'goes only with type: wled'],
    ...['192.168.1', 'x:0', 'x:65536', 'https://x', 'x/json', 'me:secret@x', '::1'].map((host) => [
      `strips: [{ name: a, type: wled, count: 1, host: "${host}" }]`,
      /host must be a host name(?!.*secret)/,
    ]),
    ['strips: { a: { type: wled, count: 1, host: x }, b: { type: wled, count: 1, host: X } }', 'has x twice'],
    ['strips: [{ name: a, type: ws2812 }]', 'needs count'],
    ['strips: [{ name: a, type: blinkt, count: 9 }]', 'has 8 pixels'],
    ['strips: [{ name: a, type: ws2812, count: 1, order: rgg }]', 'once each'],
    ['strips: [{ name: a, type: ws2812, count: 1, device: /dev/sda }]', 'must be an SPI device'],
    ['strips: [{ name: a, type: apa102, count: 1, device: /dev/leds0 }]', 'needs a clock'],
    [
      'strips: { a: { type: ws2812, count: 1 }, b: { type: apa102, count: 1, device: spidev0.1 } }',
      'SPI bus 0 twice',
    ],
  ])('refuse %j', async (yaml, message) => {
    await expect(load(yaml)).rejects.toThrow(message);
  });

  it('may have more LEDs than the default limit, with no further setting', async () => {
    const leds = Array.from({ length: 100 }, (_, pixels) => ({ name: `p${pixels}`, strip: 'bar', pixels }));
    const strips = [{ name: 'bar', type: 'ws2812', count: 100 }];
    const settings = await load(JSON.stringify({ backend: 'simulator', strips, leds }));
    const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
    expect(agent.leds.all.filter((led) => led.rgb && led.dimmable)).toHaveLength(100);
  });
});
