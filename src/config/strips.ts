import * as v from 'valibot';
import { blaming, type LedSpec } from '../agent/options.ts';
import { HardwareError, type Wiring } from '../hardware/hardware.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { BLINKT, isPio, STRIP_TYPES, type StripSpec, stripOf } from '../hardware/pixels/spec.ts';
import { brightness } from '../parse/brightness.ts';
import { alertName } from '../parse/names.ts';
import { choice, fields, list, named, rule, scalar, text, toText, toWord, whole } from '../parse/values.ts';
import { dutyFor } from '../render/color.ts';

export const MAX_PIXELS = 4096;
const ORDERS = { ws2812: 'grb', sk6812: 'grbw', apa102: 'bgr', blinkt: 'bgr' };

const device = scalar('an SPI device such as /dev/spidev0.0, or a PIO device such as /dev/leds0', (value) => {
  const name = /^(?:\/dev\/)?(spidev\d+\.\d+|leds\d+)$/.exec(toText(value)?.trim() ?? '')?.[1];
  return name && `/dev/${name}`;
});

const order = scalar('the letters r, g and b, and perhaps w, once each, such as grb', (value) =>
  /^bgrw?$/.test([...toWord(value)].sort().join('')) ? toWord(value) : undefined,
);

export const STRIP_FIELDS = {
  name: alertName,
  type: choice(STRIP_TYPES),
  count: v.optional(whole(1, MAX_PIXELS)),
  device: v.optional(device),
  order: v.optional(order),
  max_brightness: v.optional(brightness),
};

const strip = v.pipe(
  fields(STRIP_FIELDS),
  rule(({ type, count, device, max_brightness }) => {
    if (max_brightness === 0) return 'would stay dark: max_brightness must be above 0';
    if (type !== 'blinkt') return count === undefined ? 'needs count, the number of its pixels' : undefined;
    if (device) return `is a Blinkt!, which has no device: it is on GPIO ${BLINKT.pins.join(' and ')}`;
    return (count ?? BLINKT.count) === BLINKT.count ? undefined : 'is a Blinkt!, which has 8 pixels';
  }),
  v.transform(
    ({
      name,
      type,
      count = BLINKT.count,
      device,
      order = ORDERS[type],
      max_brightness = 255,
    }): StripSpec => ({
      name,
      type,
      count,
      device: type === 'blinkt' ? undefined : (device ?? '/dev/spidev0.0'),
      order,
      maxDuty: dutyFor(max_brightness / 255),
    }),
  ),
  rule((spec) => {
    if (spec.type !== 'apa102' && spec.type !== 'blinkt') return undefined;
    if (spec.order.includes('w')) return 'has no white in its pixels: leave w out of order';
    return isPio(spec) ? 'needs a clock, which a PIO device lacks: use an SPI device' : undefined;
  }),
);

/** Pixels ignore chip select, so spidev0.0 and spidev0.1 are one line to them. */
function lineOf({ device }: StripSpec): string {
  return device?.replace(/^\/dev\/spidev(\d+).*/, 'SPI bus $1') ?? 'a Blinkt!';
}

export const strips = v.pipe(
  named(strip, 'strips, such as { name: bar, type: ws2812, count: 8 }'),
  rule((all) => {
    const claims = all.flatMap((each) => [`the name "${each.name.toLowerCase()}"`, lineOf(each)]);
    const seen = new Set<string>();
    const twice = claims.find((claim) => seen.has(claim) || !seen.add(claim));
    return twice && `has ${twice} twice: list a chain of pixels once, and cut it into LEDs with pixels`;
  }),
);

/** One pixel, a range, or several of either, as a list or with commas between. A range may count down. */
export const pixels = scalar(
  `a pixel from 0 to ${MAX_PIXELS - 1}, a range such as 0-3, or a list of those`,
  (value) => {
    const parts = [value].flat().flatMap((part) => (toText(part) ?? '').split(','));
    const numbers: number[] = [];
    for (const part of parts) {
      const [, from, to = from] = /^(\d{1,4})(?: ?(?:-|–|\.\.) ?(\d{1,4}))?$/.exec(part.trim()) ?? [];
      const [first, last] = [Number(from), Number(to)];
      if (!(Math.max(first, last) < MAX_PIXELS) || numbers.length > MAX_PIXELS) return undefined;
      for (let pixel = first; pixel !== last; pixel += Math.sign(last - first)) numbers.push(pixel);
      numbers.push(last);
    }
    return numbers.length > 0 ? [...new Set(numbers)] : undefined;
  },
  { form: { kind: 'either', options: [text, list(text, 'pixels')] } },
);

/** An LED, with the number of the entry under `leds` that it comes from. An entry with `names` gives several. */
export type ListedLed = LedSpec & { readonly entry?: number };

export function onStrip(name: string, pixels: readonly number[]): Wiring {
  return { driver: 'pwm', pins: [], strip: { name, pixels } };
}

/** Gives each LED on a strip its pixels, which are all of them unless it says. A mistake is an OptionError. */
export function placeOnStrips(leds: readonly ListedLed[], all: readonly StripSpec[]): LedSpec[] {
  const owners = new Map(all.map((each) => [each, new Map<number, number>()]));
  const placed = [...leds];
  for (const [index, led] of leds.entries()) {
    const { strip, pixels: asked = [] } = lightOf(led.wiring).address;
    if (strip === undefined) continue;
    const { entry = index } = led;
    blaming(`leds[${entry}]`, () => {
      const spec = stripOf(strip, asked, all);
      const pixels = asked.length > 0 ? asked : [...Array(spec.count).keys()];
      const taken = owners.get(spec) as Map<number, number>;
      for (const pixel of pixels) {
        if (taken.has(pixel)) {
          throw new HardwareError(
            `pixel ${pixel} of "${spec.name}" belongs to leds[${taken.get(pixel)}]: give each LED its own pixels`,
          );
        }
        taken.set(pixel, entry);
      }
      placed[index] = { ...led, wiring: onStrip(spec.name, pixels) };
    });
  }
  return placed;
}
