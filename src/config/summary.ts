/** What the settings come to, in words. Nothing here reads a secret. */
import type { Rhythm, Show } from '../agent/command.ts';
import type { NightSpec } from '../agent/night.ts';
import { ALERT_MODE, type AlertSpec } from '../agent/options.ts';
import { meaningOf, type Names } from '../agent/request.ts';
import type { StripSpec } from '../hardware/pixels/spec.ts';
import { spellDuration, spellHours } from '../parse/time.ts';
import { dutyFor, hexOf } from '../render/color.ts';
import { machineZone } from './night.ts';

const phrases = (...parts: unknown[]): string => parts.filter(Boolean).join(', ');
const time = (before: string, ms: number | undefined): unknown => ms && `${before} ${spellDuration(ms)}`;
const number = (before: string, value: number | undefined): unknown =>
  value !== undefined && `${before} ${value}`;

export function describeRhythm({ durationsMs, repeat, smooth, colors }: Rhythm): string {
  const times = repeat === 1 ? 'once' : `${repeat} times`;
  return phrases(
    `${durationsMs.join(' ')} ms`,
    repeat === Infinity ? 'for ever' : times,
    smooth && 'smooth',
    colors?.map(hexOf).join(' '),
  );
}

type Modes = Pick<Names, 'profiles'>;

export function describeShow(asked: Show, modes: Modes): string {
  const show = meaningOf(asked, modes);
  return phrases(
    typeof show.mode === 'object' ? describeRhythm(show.mode) : show.mode,
    show.color && hexOf(show.color),
    show.colors?.map(hexOf).join(' '),
    number('brightness', show.brightness),
    show.fill !== undefined && `fill ${show.fill}%`,
    time('fading for', show.transitionMs),
    time('for', show.ttlMs),
    show.restore && 'then back',
    number('priority', show.priority),
    show.sync && 'in step with the clock',
  );
}

export function describeAlert({ show, leds, perSource, indicator, latch }: AlertSpec, modes: Modes): string {
  const targets = leds?.map(({ led, show }) => (show ? `${led} (${describeShow(show, modes)})` : led));
  const mode = show.mode === undefined && !leds?.every((each) => each.show?.mode) ? ALERT_MODE : undefined;
  const where = perSource ? 'the LED of each source' : (targets?.join(', ') ?? 'every LED');
  return phrases(
    mode,
    describeShow(show, modes),
    `on ${where}`,
    indicator && 'an indicator',
    latch && 'latching',
  );
}

export function describeNight({ brightness, exceptPriority, hours, timeZone }: NightSpec): string {
  const zone = timeZone ?? machineZone() ?? 'an unknown time zone';
  return phrases(
    hours ? `from ${spellHours(hours)} in ${zone}` : 'only on command',
    `brightness at most ${brightness}`,
    `except from priority ${exceptPriority}`,
  );
}

export function describeStrip({ type, count, device, host, order, maxDuty }: StripSpec): string {
  const brightness = Array.from({ length: 256 }).findIndex((_, each) => dutyFor(each / 255) >= maxDuty);
  return phrases(
    `${count} pixels of ${type}`,
    device ?? host,
    !host && `order ${order}`,
    `brightness at most ${brightness}`,
  );
}
