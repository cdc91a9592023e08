import * as v from 'valibot';

/** Files of every earlier format must go on opening: a change here needs a new number and a migration. */
export const FORMAT = 3;

const time = v.pipe(v.number(), v.finite());
const upTo = (most: number) => v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(most));

const rgb = v.object({ r: upTo(255), g: upTo(255), b: upTo(255) });
const colors = v.optional(v.pipe(v.array(rgb), v.nonEmpty()));

const fill = v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(100)));
const ledRef = v.union([v.string(), v.number()]);

const rhythm = v.object({
  durations_ms: v.pipe(v.array(v.pipe(time, v.gtValue(0))), v.nonEmpty()),
  repeat: v.union([v.pipe(v.number(), v.safeInteger(), v.minValue(1)), v.literal('infinite')]),
  smooth: v.boolean(),
});

const layer = v.object({
  mode: v.union([v.string(), rhythm]),
  sync: v.boolean(),
  brightness: v.optional(upTo(255)),
  color: v.optional(rgb),
  colors,
  fill,
  /** It is in step with the layers of other LEDs. */
  in_step: v.optional(v.boolean()),
  /** Only a layer that ends has times. They are on the clock of `saved.clock_ms`. */
  time: v.optional(v.object({ start_ms: time, end_ms: time })),
});

const alert = v.object({
  ...layer.entries,
  /** An empty name is a `mode` command with `restore` or `ttl_ms`. */
  name: v.string(),
  priority: upTo(100),
  indicator: v.optional(v.boolean()),
  acknowledged: v.optional(v.boolean()),
  /** When it was raised, if it has no `time`. */
  since_ms: v.optional(time),
  /** How many of `declared` are older than it. Default: all. */
  after: v.optional(v.number()),
});

const led = v.object({
  led: ledRef,
  /** How a pin claimed on demand is wired. */
  claim: v.optional(v.object({ level: v.picklist(['high', 'low']), driver: v.picklist(['digital', 'pwm']) })),
  /** What `toggle` turns on, if that is not the lasting mode. */
  last_lit: v.optional(layer),
  /** Absent while the settings decide it. */
  lasting: v.optional(layer),
  /** Those that were raised on this LED alone, the one that shows first. */
  alerts: v.array(alert),
});

/** The fields of a command that raised a declared alert. */
const show = v.partial(
  v.object({
    ...v.pick(alert, ['mode', 'sync', 'brightness', 'color', 'colors', 'fill', 'priority', 'indicator'])
      .entries,
    ttl_ms: time,
  }),
);

/** A declared alert that shows. Its looks come from the settings, and its followed sources are among the parts. */
const declared = v.object({
  name: v.string(),
  /** Its LED, if it has one for each source. */
  led: v.optional(ledRef),
  /** The LEDs on which it was cleared. */
  left: v.optional(v.array(ledRef)),
  /** It is there so that a change of it is written at once. */
  steady: v.optional(v.boolean()),
  /** Present if it was raised by hand. */
  hand: v.optional(v.object({ show, ...v.pick(alert, ['acknowledged', 'since_ms', 'time']).entries })),
});

const snapshot = v.object({
  profiles: v.array(v.object({ name: v.string(), ...rhythm.entries, colors })),
  leds: v.array(led),
  /** The oldest comes first. */
  declared: v.array(declared),
});

const moment = v.object({ boot_id: v.string(), uptime_ms: time, wall_ms: time, clock_ms: time });

export const current = v.object({
  format: v.literal(FORMAT),
  saved: moment,
  ...snapshot.entries,
  /** What the rest of the agent remembers, each part under its key and by its own schema. */
  parts: v.record(v.string(), v.unknown()),
});

export type StoredRhythm = v.InferOutput<typeof rhythm>;
export type StoredLayer = v.InferOutput<typeof layer>;
export type StoredAlert = v.InferOutput<typeof alert>;
export type StoredShow = v.InferOutput<typeof show>;
export type StoredDeclared = v.InferOutput<typeof declared>;
export type StoredLed = v.InferOutput<typeof led>;
export type Snapshot = v.InferOutput<typeof snapshot>;
/** One instant, by every clock there is. */
export type Moment = v.InferOutput<typeof moment>;
export type StateFile = v.InferOutput<typeof current>;
