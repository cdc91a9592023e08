/**
 * The payloads that agents publish, each described once. The agent writes them by these types. Whoever reads one
 * from the broker checks it by its schema, as anyone can publish there. An agent of another release may be the
 * writer, so a field that came after the first release is optional, and unknown fields and words pass.
 */
import * as v from 'valibot';
import type { LedRef } from '../agent/command.ts';
import type { ErrorCode } from '../agent/refusal.ts';
import type { Level } from '../engine/index.ts';
import type { Hardware, Wiring } from '../hardware/hardware.ts';
import { parseJson } from '../parse/text.ts';

/** One of the words of a type, or one that a later release has added to them. */
const word = <Word extends string>() => v.custom<Word>((value) => typeof value === 'string');
const frozenList = <Item>(item: v.GenericSchema<Item>): v.GenericSchema<readonly Item[]> => v.array(item);

const text = v.string();
const number = v.number();
const flag = v.boolean();
/** Readers make topics of these, so they must hold no wildcard. */
const topicLevel = v.pipe(text, v.regex(/^[^/+#]+$/));
const rgb = v.object({ r: number, g: number, b: number });
const error = v.object({ code: word<ErrorCode>(), message: text });

const address = v.object({
  name: v.nullable(topicLevel),
  pin: v.nullable(number),
  pins: v.optional(v.object({ red: number, green: number, blue: number })),
  system: v.optional(text),
  chip: v.optional(text),
  strip: v.optional(text),
  pixels: v.optional(frozenList(number)),
});

const state = v.object({
  ...address.entries,
  /** Null, as are `mode` and `effect`, while writes to the LED fail. */
  state: v.nullable(word<'ON' | 'OFF'>()),
  mode: v.nullable(text),
  base: text,
  alert: v.nullable(text),
  /** All the named alerts that are raised, the one that shows first. */
  alerts: v.optional(v.array(text)),
  /** Present while the alert that shows is acknowledged. */
  acknowledged: v.optional(v.literal(true)),
  effect: v.nullable(text),
  color_mode: word<'onoff' | 'brightness' | 'rgb'>(),
  brightness: v.optional(number),
  color: v.optional(rgb),
  colors: v.optional(frozenList(rgb)),
  /** The share of its pixels that is lit, from 0 to 100. */
  fill: v.optional(number),
  /** Present while the night makes the LED darker than the other fields say. */
  night: v.optional(v.literal(true)),
  error: v.optional(error),
});

const ledInfo = v.object({
  ...address.entries,
  driver: word<Wiring['driver']>(),
  level: word<Level>(),
  dimmable: flag,
  rgb: flag,
});

const identity = v.object({
  /** The same at every start, and different on every machine and base topic. */
  id: text,
  /** For people. */
  name: text,
  version: text,
  /** Different at every start, which tells a twin's messages from our own. */
  instance: text,
  client_id: text,
  /** The further base topics that it takes commands from. */
  groups: frozenList(text),
});

const info = v.object({
  ...identity.entries,
  backend: word<Hardware['backend']>(),
  /** True if no real pin is driven. */
  simulated: flag,
  backend_reason: text,
  board: v.nullable(text),
  leds: v.array(ledInfo),
  claimable: v.array(number),
  /** The names of the declared alerts. */
  alerts: v.optional(v.array(topicLevel)),
  /** Whether an alarm shows that nobody has acknowledged. */
  attention: v.optional(flag),
  /** What keeps the agent from doing its job, a sentence each. */
  faults: v.optional(frozenList(text)),
  /** Whether it is night, if the settings have one. */
  night: v.optional(flag),
  protocol: v.optional(word<'5' | '3.1.1'>()),
  /** When this was sent, as it is once a minute. */
  alive_at: v.optional(v.pipe(text, v.isoTimestamp())),
  limits: v.object({
    leds: number,
    profiles: number,
    states: number,
    cycle_ms: number,
    alerts: number,
    payload_bytes: number,
  }),
});

const profile = v.object({
  name: topicLevel,
  durations_ms: frozenList(number),
  repeat: v.union([number, v.literal('infinite')]),
  smooth: flag,
  colors: v.optional(frozenList(rgb)),
});

const source = v.object({
  /** What the wildcards matched, and the value of `per`. Empty if the test has neither. */
  name: text,
  state: word<'pending' | 'active' | 'acknowledged' | 'dismissed' | 'ended' | 'latched'>(),
  value: v.nullable(text),
  /** When it came into this state. */
  since: text,
});

const condition = v.object({
  topic: text,
  holds: flag,
  /** It holds, but the alert was cleared. */
  dismissed: flag,
  /** The last value, and when it came. Null if nothing has come yet. */
  value: v.nullable(text),
  heard_at: v.nullable(text),
  /** Why a test has read no value. */
  problem: v.optional(v.nullable(text)),
  /** Up to 20 of the sources that are not normal. */
  sources: v.optional(v.array(source)),
  /** How many more there are. */
  more_sources: v.optional(number),
  /** For an alert with an LED for each source: up to 20 of the sources that have none. */
  without_led: v.optional(v.array(text)),
});

const alert = v.object({
  name: text,
  raised: flag,
  acknowledged: v.optional(flag),
  leds: v.array<v.GenericSchema<LedRef>>(v.union([number, text])),
  /** Each source shows on the LED of its own name, and `leds` is empty. */
  per_source: v.optional(v.literal(true)),
  indicator: v.optional(v.literal(true)),
  /** When it was raised by hand. */
  since: v.optional(v.nullable(text)),
  when: v.optional(condition),
});

const result = v.object({
  ok: flag,
  topic: text,
  id: v.optional(v.union([text, number])),
  /** The profile that was defined or deleted. */
  name: v.optional(text),
  /** It was carried out, but may not be what was meant. */
  warning: v.optional(text),
  error: v.optional(error),
});

export type ErrorPayload = v.InferOutput<typeof error>;
export type LedAddress = v.InferOutput<typeof address>;
export type StatePayload = v.InferOutput<typeof state>;
export type LedInfo = v.InferOutput<typeof ledInfo>;
export type Identity = v.InferOutput<typeof identity>;
export type InfoPayload = v.InferOutput<typeof info>;
export type ProfilePayload = v.InferOutput<typeof profile>;
export type SourcePayload = v.InferOutput<typeof source>;
export type ConditionPayload = v.InferOutput<typeof condition>;
/** One entry of `<base>/alerts`. */
export type AlertPayload = v.InferOutput<typeof alert>;
export type ResultPayload = v.InferOutput<typeof result>;

/** The schema of each report that is JSON. `status` is a bare word. */
const SCHEMAS = { state, info, profiles: v.array(profile), alerts: v.array(alert), result };

type Reports = { [Kind in keyof typeof SCHEMAS]: v.InferOutput<(typeof SCHEMAS)[Kind]> };

/** A payload from the broker with all its fields, or undefined if it is no such report. */
export function readReport<Kind extends keyof Reports>(
  kind: Kind,
  payload: Buffer | string | undefined,
): Reports[Kind] | undefined {
  const content = parseJson(String(payload));
  return v.is(SCHEMAS[kind], content) ? (content as Reports[Kind]) : undefined;
}
