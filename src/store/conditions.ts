/** The part of the state file that holds what followed topics have said. */
import * as v from 'valibot';

const time = v.pipe(v.number(), v.finite());

const source = v.object({
  /** Absent for the source that a test of silence has while nothing has come. */
  topic: v.optional(v.string()),
  /** The value of `per`. */
  sender: v.optional(v.string()),
  value: v.optional(v.nullable(v.string())),
  passes: v.boolean(),
  // Only the first test of an alert has the fields below.
  level: v.optional(v.number()),
  /** From when silence counts, and whether a message came then. */
  alive_ms: v.optional(time),
  heard: v.optional(v.boolean()),
  spent: v.optional(v.boolean()),
  /** Absent while it is normal. */
  standing: v.optional(
    v.object({
      state: v.picklist(['pending', 'active', 'acknowledged', 'dismissed', 'ended', 'latched']),
      since_ms: time,
      active_ms: time,
    }),
  ),
});

const test = v.object({
  alert: v.string(),
  /** The first test of a `when` or an `event`, or any other. */
  role: v.picklist(['when', 'event', 'other']),
  topic: v.string(),
  per: v.optional(v.string()),
  path: v.optional(v.string()),
  /** What it asks of a value, as JSON. */
  words: v.optional(v.string()),
  limits: v.optional(v.string()),
  heard_sources: v.array(source),
});

export const storedConditions = v.object({
  /** When the agent last had a broker, and when this was written. */
  heard_broker_ms: time,
  heard_saved_ms: time,
  /** Nothing reads it. It is there so that a change of it is written at once. */
  revision: v.optional(v.number()),
  tests: v.array(test),
});

export type StoredSource = v.InferOutput<typeof source>;
export type StoredTest = v.InferOutput<typeof test>;
export type StoredConditions = v.InferOutput<typeof storedConditions>;
