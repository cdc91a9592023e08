import { now } from '../util/clock.ts';
import { Failure } from '../util/failure.ts';
import type { Changes } from './changes.ts';
import type { DeclaredAlerts } from './declared.ts';
import { endOf, OFFLINE } from './layers.ts';
import type { Leds } from './leds.ts';
import { type AgentOptions, type AlertSpec, blaming } from './options.ts';

interface Parts {
  readonly leds: Leds;
  readonly declared: DeclaredAlerts;
  readonly changes: Changes;
}

/** Shows what the options start with, and tries what they may ask for later, so that a mistake shows now. */
export function tryOptions({ alerts = [] }: AgentOptions, parts: Parts): void {
  const { leds, changes } = parts;
  const at = now();
  for (const [index, led] of leds.all.entries()) {
    const { initial, offline, entry = index } = led.spec;
    if (offline)
      blaming(`leds[${entry}].offline`, () => changes.check(led.ref, { show: offline, alert: OFFLINE, at }));
    if (initial)
      blaming(`leds[${entry}].initial`, () => changes.make([changes.check(led.ref, { show: initial, at })]));
    led.commanded = false;
  }
  for (const [index, spec] of alerts.entries()) blaming(`alerts[${index}]`, () => tryAlert(spec, parts));
}

function tryAlert(spec: AlertSpec, { leds, declared, changes }: Parts): void {
  for (const { led, show } of declared.plan(spec, undefined, 0)) leds.resolve(led, show);
  // What is given for one LED alone, that LED must be able to do.
  for (const { led, show } of spec.leds ?? [])
    if (show) changes.check(led, { show, alert: spec.name, at: 0 });
  if (spec.latch && [...declared.looksOf(spec).values()].some(({ layer }) => endOf(layer) < Infinity)) {
    const advice = 'leave out latch, or use a pattern that repeats for ever and no ttl_ms';
    throw new Failure(
      `latch keeps an alert until it is acknowledged, but this one ends by itself: ${advice}`,
    );
  }
}
