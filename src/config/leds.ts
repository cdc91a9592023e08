import * as v from 'valibot';
import type { LedSpec } from '../agent/options.ts';
import type { Wiring } from '../hardware/hardware.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { alertName, gpioNumber, ledName, profileName } from '../parse/names.ts';
import { RHYTHM_FIELDS, toRhythm } from '../parse/rhythm.ts';
import { driver, level, show } from '../parse/show.ts';
import { choice, described, fields, flag, named, rule, sameHint, series, text } from '../parse/values.ts';
import { icon, label } from './presentation.ts';
import { MAX_PIXELS, onStrip, pixels } from './strips.ts';

const LEVEL_BY_COMMON = { anode: 'low', cathode: 'high' } as const;

export const LED_FIELDS = {
  name: described("The LED's name in topics.", v.optional(ledName)),
  names: described(
    'In place of name, on a strip: one LED for each name, with one pixel each, from pixels on.',
    v.optional(series(ledName, 'names', (text) => text.split(','), MAX_PIXELS)),
  ),
  label: described('Its name in Home Assistant.', v.optional(label)),
  icon: described('Its icon in Home Assistant, such as mdi:water-alert.', v.optional(icon)),
  pin: described(
    'A BCM GPIO number, not a position on the header. With chip, a line or channel of that.',
    v.optional(gpioNumber),
  ),
  pins: described(
    'The three pins of one RGB LED.',
    v.optional(
      fields({
        red: described('The pin of its red.', gpioNumber),
        green: described('The pin of its green.', gpioNumber),
        blue: described('The pin of its blue.', gpioNumber),
      }),
    ),
  ),
  chip: described('The GPIO or PWM chip that has its pins, such as mcp23017.', v.optional(text)),
  system: described("An LED of the kernel's LED class, such as ACT or blink1.", v.optional(text)),
  strip: described('The name of its strip.', v.optional(alertName)),
  pixels: described(
    'Its pixels on the strip, in order, such as 4, 0-3 or 7-0. By default all.',
    v.optional(pixels),
  ),
  driver: described('With pwm, the LED can dim.', v.optional(driver)),
  level: described('The level that lights the LED.', v.optional(level)),
  common: described(
    "The level in the words of an RGB LED's data sheet: cathode is high, anode is low.",
    v.optional(choice(['anode', 'cathode'])),
  ),
  initial: described('What it shows while no lasting mode is stored.', v.optional(show)),
  offline: described('What it shows, above all alerts, while the broker is unreachable.', v.optional(show)),
  night: described('With false, it is left alone at night.', v.optional(flag)),
  buzzer: described(
    'With true, it sounds only for the alerts that name it, until they are acknowledged.',
    v.optional(flag),
  ),
};

const ledFields = fields(LED_FIELDS, {
  hints: {
    ...sameHint(['mode', 'color', 'brightness'], 'put it under initial, or in an alert'),
    gpio: 'use pin',
    channel: 'use pin, with chip and driver: pwm',
    active_low: 'use level: low',
    inverted: 'use level: low',
    pixel: 'use pixels',
    friendly_name: 'use label',
  },
});
type LedFields = v.InferOutput<typeof ledFields>;

function mistakeInLed(led: LedFields): string | undefined {
  const { name, pin, pins, chip, system, strip, pixels, driver, level, common } = led;
  if (led.names && !strip) return 'has names, so it needs strip, on which each name gets a pixel';
  if (pixels && !strip) return 'has pixels, so it needs strip, the name of their strip';
  if ([pin, pins, system, strip].filter((each) => each !== undefined).length !== 1)
    return 'must have exactly one of pin, pins, system and strip';
  if (chip && (system ?? strip)) return 'has a chip, which goes only with pin or pins';
  if (name === undefined && chip) return 'needs a name, as its pin is no GPIO number';
  if ((name ?? pin ?? led.names) === undefined) return 'needs a name, as it has no single pin to go by';
  if (system && driver) return 'is a system LED, which has no driver: the kernel drives it';
  if (strip && (driver ?? level ?? common)) return 'is on a strip, so it has no driver, level or common';
  if (strip && led.buzzer) return 'is on a strip, so it cannot be a buzzer';
  if (level && common && level !== LEVEL_BY_COMMON[common])
    return 'contradicts itself: a common anode is level low';
  return undefined;
}

function mistakeInNames({ name, names, label, pixels = [] }: LedFields): string | undefined {
  if (!names) return undefined;
  if (name !== undefined)
    return 'has both name and names: write leds as a list, and give this entry only names';
  if (names.length === 0) return 'has no name in names: list one for each pixel';
  if (label !== undefined) return 'has names, whose LEDs cannot all have one label: leave label out';
  if (pixels.length > 1 && pixels.length < names.length)
    return `has ${names.length} names for ${pixels.length} pixels: give a pixel for each, or only the first`;
  return undefined;
}

/** An entry with `names` stands for one LED of one pixel for each name. */
function spread(led: LedFields): LedFields[] {
  const { names, pixels = [0] } = led;
  if (!names) return [led];
  return names.map((name, index) => ({
    ...led,
    name,
    pixels: [pixels[index] ?? (pixels[0] as number) + index],
  }));
}

function wiringOf(led: LedFields): Wiring {
  const { pin, pins, chip, system, strip, pixels = [], driver = 'digital', level, common } = led;
  if (system) return { driver: 'system', name: system, ...(!level && !common && { autoLevel: true }) };
  if (strip) return onStrip(strip, pixels);
  return { driver, pins: pins ? [pins.red, pins.green, pins.blue] : [pin as number], ...(chip && { chip }) };
}

function specOf(led: LedFields, entry: number): LedSpec {
  const { name, label, icon, initial, offline, night, buzzer } = led;
  const level = led.level ?? LEVEL_BY_COMMON[led.common ?? 'cathode'];
  return { name, label, icon, wiring: wiringOf(led), level, initial, offline, night, buzzer, entry };
}

/** What an LED takes that no other may have. */
function claimsOf({ name, wiring }: LedSpec): readonly string[] {
  const { claims } = lightOf(wiring);
  return name === undefined ? claims : [`the name "${name.toLowerCase()}"`, ...claims];
}

const led = v.pipe(ledFields, rule(mistakeInLed), rule(mistakeInNames));

export const leds = v.pipe(
  named(led, 'LEDs, such as { name: hall, pin: 17 }', { short: 'pin' }),
  v.transform((entries) => entries.flatMap((each, entry) => spread(each).map((led) => specOf(led, entry)))),
  rule((all) => {
    const owners = new Map<string, LedSpec>();
    for (const spec of all) {
      for (const claim of claimsOf(spec)) {
        const owner = owners.get(claim);
        if (owner) return `has ${claim} twice, in leds[${owner.entry}] and leds[${spec.entry}]`;
        owners.set(claim, spec);
      }
    }
    return undefined;
  }),
);

export const profiles = named(
  v.pipe(
    fields({ name: described('What commands call it, in place of a mode.', profileName), ...RHYTHM_FIELDS }),
    v.transform(({ name, ...rhythm }) => ({ name, ...toRhythm(rhythm) })),
  ),
  'profiles, such as { name: sos, durations_ms: [200, 200] }',
);
