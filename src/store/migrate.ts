/** Reads a state file of any format as the current one. */
import * as v from 'valibot';
import type { LedRef, Show } from '../agent/command.ts';
import { parseJson } from '../parse/text.ts';
import { modeKey } from '../render/pattern.ts';
import type { StoredConditions, StoredSource, StoredTest } from './conditions.ts';
import {
  current,
  FORMAT,
  type StateFile,
  type StoredAlert,
  type StoredDeclared,
  type StoredShow,
} from './format.ts';

const { saved, profiles, leds, parts } = current.entries;

/** Format 1 had no parts, and none of a layer's `colors` and `in_step`. */
const format1 = v.pipe(
  v.object({ format: v.literal(1), saved, profiles, leds }),
  v.transform((file): StateFile => ({ ...file, format: FORMAT, declared: [], parts: {} })),
);

/** Format 2 had a copy of a declared alert on each LED, and one verdict for each condition. */
const format2 = v.pipe(
  v.object({ format: v.literal(2), saved, profiles, leds, parts }),
  v.transform((file) => fromFormat2(file)),
);

export const stateFile = v.union([current, format1, format2]);

/** The raised declared alerts. `as` is JSON of what the settings gave each. */
const declarations = v.array(v.object({ name: v.string(), as: v.string() }));
type Declaration = [Show, { led: LedRef; show?: Show }[]];

const verdicts = v.array(
  v.object({
    alert: v.string(),
    when: v.pipe(
      v.string(),
      v.parseJson(),
      v.looseObject({
        topic: v.string(),
        path: v.optional(v.string()),
        forMs: v.optional(v.number()),
        silentMs: v.optional(v.number()),
      }),
    ),
    holds: v.boolean(),
    started_ms: v.number(),
    heard_value: v.optional(v.string()),
    heard_ms: v.optional(v.number()),
    topics: v.array(v.object({ topic: v.string(), met_ms: v.optional(v.number()), heard_ms: v.number() })),
  }),
);
type Verdict = v.InferOutput<typeof verdicts>[number];

/** Format 2 kept no more of a value than this. */
const LONGEST_VALUE = 64;

function fromFormat2(file: Omit<StateFile, 'format' | 'declared'>): StateFile {
  const { declared: raised, conditions, ...otherParts } = file.parts;
  const asDeclared = new Map(v.parse(v.fallback(declarations, []), raised).map(({ name, as }) => [name, as]));
  const followed = v.parse(v.fallback(verdicts, []), conditions);
  // Only a declared alert's copies were in step.
  const isCopy = ({ name, in_step }: StoredAlert): boolean => Boolean(in_step) && asDeclared.has(name);

  // Each LED knows the order of its own alerts alone. Together they give the order of all.
  const order: string[] = [];
  for (const { alerts } of file.leds) {
    let place = 0;
    for (const { name } of alerts.filter(isCopy).toReversed()) {
      if (!order.includes(name)) order.splice(place, 0, name);
      place = Math.max(place, order.indexOf(name) + 1);
    }
  }

  const declared = order.map((name) => {
    const copies = new Map(
      file.leds.flatMap(({ led, alerts }) =>
        alerts.filter((each) => isCopy(each) && each.name === name).map((copy) => [led, copy] as const),
      ),
    );
    const holds = followed.some((each) => each.alert === name && each.holds);
    return sharedFrom(
      name,
      copies,
      parseJson(asDeclared.get(name) as string) as Declaration | undefined,
      holds,
    );
  });
  const ownLeds = file.leds.map((led) => ({
    ...led,
    alerts: led.alerts.flatMap((alert, index) => {
      const older = led.alerts.slice(index).find((each) => isCopy(each) && each.priority === alert.priority);
      return isCopy(alert) ? [] : { ...alert, after: older ? order.indexOf(older.name) + 1 : 0 };
    }),
  }));

  const savedMs = file.saved.clock_ms;
  const tests = followed.map((each) => testFrom(each, asDeclared.has(each.alert), savedMs));
  const stored: StoredConditions = { heard_broker_ms: savedMs, heard_saved_ms: savedMs, tests };
  return {
    ...file,
    format: FORMAT,
    leds: ownLeds,
    declared,
    parts: { ...otherParts, conditions: tests.length ? stored : undefined },
  };
}

/** What was raised by hand is told from what the condition raised by its time, and by fields that the settings lack. */
function sharedFrom(
  name: string,
  copies: ReadonlyMap<LedRef, StoredAlert>,
  [show, targets]: Declaration = [{}, []],
  holds: boolean,
): StoredDeclared {
  const meant = (each: Show = {}): Show =>
    each.otherwise ? { ...each, mode: undefined, ...each.otherwise } : each;
  const defaults: Show = { mode: 'blink_fast', priority: 50, brightness: 255, sync: false };
  const spelt = (value: unknown): string | undefined =>
    typeof value === 'string' ? modeKey(value) : JSON.stringify(value);

  const changes: Record<string, unknown> = {};
  for (const key of ['mode', 'priority', 'brightness', 'sync', 'color', 'colors'] as const) {
    const given = [...copies].filter(([, copy]) => copy[key] !== undefined);
    const differs = given.some(([led, copy]) => {
      const declared =
        meant(targets.find((each) => each.led === led)?.show)[key] ?? meant(show)[key] ?? defaults[key];
      const bothAreRhythms = key === 'mode' && typeof declared === 'object' && typeof copy.mode === 'object';
      return !bothAreRhythms && spelt(copy[key]) !== spelt(declared);
    });
    // A command changes a field on all the LEDs alike.
    if (differs && new Set(given.map(([, copy]) => spelt(copy[key]))).size === 1)
      changes[key] = given[0]?.[1][key];
  }

  const times = [...copies.values()].map(({ time }) => time);
  const time = times.includes(undefined)
    ? undefined
    : times.toSorted((a, b) => (b?.end_ms ?? 0) - (a?.end_ms ?? 0))[0];
  if (time) changes.ttl_ms = time.end_ms - time.start_ms;
  // An LED may be named in the settings by its pin, so the others count as cleared only if every copy is found.
  const isComplete = [...copies.keys()].every((led) => targets.some((each) => each.led === led));
  const left = isComplete ? targets.flatMap(({ led }) => (copies.has(led) ? [] : led)) : [];
  const byHand = !holds || Object.keys(changes).length > 0;
  return { name, left, hand: byHand ? { show: changes as StoredShow, time } : undefined };
}

function testFrom(verdict: Verdict, isRaised: boolean, savedMs: number): StoredTest {
  const { alert, when, holds, started_ms, heard_value, heard_ms, topics } = verdict;
  const { topic, path, forMs = 0, silentMs = Infinity, ...tests } = when;
  const source = (known: { topic?: string; met_ms?: number; heard_ms: number }): StoredSource => {
    const since_ms = Math.min(known.met_ms ?? Infinity, known.heard_ms + silentMs);
    const active_ms = since_ms + forMs;
    const standing: StoredSource['standing'] =
      holds && active_ms <= savedMs
        ? { state: isRaised ? 'active' : 'dismissed', since_ms: active_ms, active_ms }
        : { state: 'pending', since_ms, active_ms };
    const passes = known.met_ms !== undefined;
    const heard = heard_ms !== undefined;
    return {
      topic: known.topic,
      passes,
      alive_ms: known.heard_ms,
      heard,
      standing: since_ms <= savedMs ? standing : undefined,
    };
  };
  const isFixed = !/[+#]/.test(topic);
  const awaited = {
    topic: isFixed && heard_ms !== undefined ? topic : undefined,
    heard_ms: heard_ms ?? started_ms,
  };
  const sources = (topics.length ? topics : [isFixed ? awaited : { heard_ms: started_ms }]).map(source);
  // There was one last value for all topics, which beside a test of silence may be older than the verdict.
  const isSure = isFixed && (silentMs === Infinity || !Object.keys(tests).length);
  const value = isSure && heard_value?.length !== LONGEST_VALUE ? heard_value : undefined;
  return { alert, role: 'when', topic, path, heard_sources: sources.map((each) => ({ ...each, value })) };
}
