import * as v from 'valibot';
import type { LedSpec } from '../agent/options.ts';
import type { Wiring } from '../hardware/hardware.ts';
import { ledName, profileName, toLedRef } from '../parse/names.ts';
import { RHYTHM_FIELDS, toRhythm } from '../parse/rhythm.ts';
import { driver, level, show } from '../parse/show.ts';
import { choice, fields, list, scalar, text, toText, toWhole } from '../parse/values.ts';

const pin = scalar('a BCM GPIO number, such as 17', (value) => {
  const ref = toLedRef(toText(value) ?? '');
  return toWhole(ref, 0, 999_999);
});

const LEVEL_BY_COMMON = { anode: 'low', cathode: 'high' } as const;

export const LED_FIELDS = {
  name: v.optional(ledName),
  pin: v.optional(pin),
  pins: v.optional(fields({ red: pin, green: pin, blue: pin })),
  system: v.optional(text),
  driver: v.optional(driver),
  level: v.optional(level),
  common: v.optional(choice(['anode', 'cathode'])),
  initial: v.optional(show),
  offline: v.optional(show),
};

const led = v.pipe(
  fields(LED_FIELDS),
  v.check(
    ({ pin, pins, system }) => [pin, pins, system].filter((each) => each !== undefined).length === 1,
    'must have exactly one of pin, pins and system',
  ),
  v.check(({ name, pin }) => (name ?? pin) !== undefined, 'needs a name, as it has no single pin to go by'),
  v.check(
    ({ system, driver }) => !(system && driver),
    'is a system LED, which has no driver: the kernel drives it',
  ),
  v.check(
    ({ level, common }) => !level || !common || level === LEVEL_BY_COMMON[common],
    'contradicts itself: a common anode is level low',
  ),
  v.transform(
    ({
      name,
      pin,
      pins,
      system,
      driver = 'digital',
      common = 'cathode',
      level = LEVEL_BY_COMMON[common],
      initial,
      offline,
    }): LedSpec => {
      const wiring: Wiring = system
        ? { driver: 'system', name: system }
        : { driver, pins: pins ? [pins.red, pins.green, pins.blue] : [pin as number] };
      return { name, wiring, level, initial, offline };
    },
  ),
);

/** What an LED takes that no other may have. */
function claimsOf({ name, wiring }: LedSpec): string[] {
  const outputs =
    wiring.driver === 'system' ? [`the system LED ${wiring.name}`] : wiring.pins.map((pin) => `GPIO ${pin}`);
  return name === undefined ? outputs : [`the name "${name.toLowerCase()}"`, ...outputs];
}

export const leds = v.pipe(
  list(led, 'LEDs, such as { name: hall, pin: 17 }'),
  v.rawCheck(({ dataset, addIssue }) => {
    const owners = new Map<string, number>();
    for (const [index, spec] of (dataset.typed ? dataset.value : []).entries()) {
      for (const claim of claimsOf(spec)) {
        if (owners.has(claim))
          addIssue({ message: `has ${claim} twice, in leds[${owners.get(claim)}] and leds[${index}]` });
        owners.set(claim, index);
      }
    }
  }),
);

export const profiles = list(
  v.pipe(
    fields({ name: profileName, ...RHYTHM_FIELDS }),
    v.transform(({ name, ...rhythm }) => ({ name, ...toRhythm(rhythm) })),
  ),
  'profiles, such as { name: sos, durations_ms: [200, 200] }',
);
