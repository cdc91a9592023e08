import { isIPv4 } from 'node:net';
import * as v from 'valibot';
import { blaming, type LedSpec } from '../agent/options.ts';
import { HardwareError, type Wiring } from '../hardware/hardware.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { BLINKT, isPio, STRIP_TYPES, type StripSpec, stripOf } from '../hardware/pixels/spec.ts';
import { brightness } from '../parse/brightness.ts';
import { alertName } from '../parse/names.ts';
import {
  choice,
  described,
  fields,
  list,
  named,
  rule,
  scalar,
  text,
  toText,
  toWord,
  whole,
} from '../parse/values.ts';
import { dutyFor } from '../render/color.ts';

export const MAX_PIXELS = 4096;
const ORDERS = { ws2812: 'grb', sk6812: 'grbw', apa102: 'bgr', blinkt: 'bgr', wled: 'rgb' };

const device = scalar('an SPI device such as /dev/spidev0.0, or a PIO device such as /dev/leds0', (value) => {
  const name = /^(?:\/dev\/)?(spidev\d+\.\d+|leds\d+)$/.exec(toText(value)?.trim() ?? '')?.[1];
  return name && `/dev/${name}`;
});

/** People paste the address of the controller's page. A URL may hold a password, so a wrong one is not shown. */
const host = scalar(
  'a host name or an IPv4 address, perhaps with a port, such as wled.local',
  (value) => {
    const text = toText(value)?.trim().toLowerCase() ?? '';
    const [, name, port = '80'] = /^(?:http:\/\/)?(\w[\w.-]{0,252})(?::(\d{1,5}))?\/?$/.exec(text) ?? [];
    // The system would take 192.168.1 for 192.168.0.1.
    if (!name || (/^[\d.]+$/.test(name) && !isIPv4(name)) || !(+port >= 1 && +port <= 65_535))
      return undefined;
    return +port === 80 ? name : `${name}:${+port}`;
  },
  { secret: true },
);

const order = scalar('the letters r, g and b, and perhaps w, once each, such as grb', (value) =>
  /^bgrw?$/.test([...toWord(value)].sort().join('')) ? toWord(value) : undefined,
);

export const STRIP_FIELDS = {
  name: described('What LEDs call this strip.', alertName),
  type: described('The kind of pixel, or wled for a strip on a WLED controller.', choice(STRIP_TYPES)),
  count: described('How many pixels it has.', v.optional(whole(1, MAX_PIXELS))),
  device: described("By default /dev/spidev0.0. /dev/leds0 is a Pi 5's PIO.", v.optional(device)),
  host: described(
    'With type wled, the name or IPv4 address of the controller, perhaps with a port.',
    v.optional(host),
  ),
  order: described('The order in which a pixel takes its colours, such as grb.', v.optional(order)),
  max_brightness: described('Scales all its light, to spare the power supply.', v.optional(brightness)),
};

const stripFields = fields(STRIP_FIELDS, {
  hints: {
    ip: 'use host',
    url: 'use host',
    port: 'put it in host',
    pin: 'use device, as a strip hangs on the pins of an SPI bus',
  },
});
type StripFields = v.InferOutput<typeof stripFields>;

function mistakeInStrip({
  type,
  count,
  device,
  host,
  order,
  max_brightness,
}: StripFields): string | undefined {
  if (max_brightness === 0) return 'would stay dark: max_brightness must be above 0';
  if (type !== 'blinkt' && count === undefined) return 'needs count, the number of its pixels';
  if (type === 'wled') {
    if (!host) return 'needs host, the name or address of its WLED controller';
    return device || order ? 'is on WLED, so it has no device or order: WLED itself knows those' : undefined;
  }
  if (host) return 'has a host, which goes only with type: wled';
  if (type === 'blinkt') {
    if (device) return `is a Blinkt!, which has no device: it is on GPIO ${BLINKT.pins.join(' and ')}`;
    if ((count ?? BLINKT.count) !== BLINKT.count) return 'is a Blinkt!, which has 8 pixels';
  }
  if (type !== 'apa102' && type !== 'blinkt') return undefined;
  if (order?.includes('w')) return 'has no white in its pixels: leave w out of order';
  return isPio({ device }) ? 'needs a clock, which a PIO device lacks: use an SPI device' : undefined;
}

function specOf(strip: StripFields): StripSpec {
  const { name, type, count = BLINKT.count, host, order = ORDERS[type], max_brightness = 255 } = strip;
  const device = type === 'blinkt' || host ? undefined : (strip.device ?? '/dev/spidev0.0');
  return { name, type, count, device, host, order, maxDuty: dutyFor(max_brightness / 255) };
}

const strip = v.pipe(stripFields, rule(mistakeInStrip), v.transform(specOf));

/** Pixels ignore chip select, so spidev0.0 and spidev0.1 are one line to them. */
function lineOf({ device, host }: StripSpec): string {
  return host ?? device?.replace(/^\/dev\/spidev(\d+).*/, 'SPI bus $1') ?? 'a Blinkt!';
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

export function onStrip(name: string, pixels: readonly number[]): Wiring {
  return { driver: 'pwm', pins: [], strip: { name, pixels } };
}

/** Gives each LED on a strip its pixels, which are all of them unless it says. A mistake is an OptionError. */
export function placeOnStrips(leds: readonly LedSpec[], all: readonly StripSpec[]): LedSpec[] {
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
