/** Random settings, and random things that happen to an agent that has them. */
import { dice } from './commands.ts';
import { BRIEF_MS } from './conditions-model.ts';

const SECOND = 1000;

export const LEDS = [
  { name: 'a', pin: 17 },
  { name: 'b', strip: 'bar', pixels: '0-9' },
  { name: 'horn', pin: 22, buzzer: true },
];

/** They are slow, so that their edges cost the fake clock little. */
export const PROFILES = [
  ...['one', 'two', 'three'].map((name, index) => ({
    name,
    durations_ms: [(50 + index) * SECOND, 50 * SECOND],
  })),
  { name: 'brief', durations_ms: [BRIEF_MS / 2, BRIEF_MS / 2], repeat: 1 },
];

/** Each gives sources called `a` and `b`, but for the last. */
const SUBJECTS = [
  { topic: 'room/+' },
  { topic: 'room/+' },
  { topic: 'radio', per: 'id' },
  { topic: 'probe' },
];
const LIMITS = [{ above: 3 }, { above: 7 }, { is: 10 }, { is_not: 0 }, { is: [10, 'unavailable'] }];
const VALUES = [0, 0, 0, 5, 5, 10, 10, 10, 10, 10, 'unavailable', null, undefined];
const TIMES = [3 * SECOND, 8 * SECOND, 80 * SECOND];

/** Leaves out the fields that are undefined. */
const defined = (fields) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

export function anyCase(seed) {
  const { below, pick } = dice(seed);
  const oneIn = (count) => below(count) === 0;
  const sometimes = (count, choices) => (oneIn(count) ? pick(choices) : undefined);

  /** What stays as it is when the settings are edited. */
  function anyShape() {
    const subject = pick(SUBJECTS);
    const named = subject.topic !== 'probe';
    const kind = pick(['when', 'when', 'when', 'when', 'event']);
    const indicator = sometimes(4, [true]);
    const latch = kind === 'when' && !indicator ? sometimes(3, [true]) : undefined;
    return {
      kind,
      subject,
      indicator,
      latch,
      playsOnce: !latch && oneIn(8),
      gauge: kind === 'when' ? sometimes(3, [{ to: 10 }]) : undefined,
      leds: pick([undefined, ['a'], ['a', 'horn'], ['b', 'horn'], named ? '{source}' : ['b']]),
      silence: kind === 'when' && sometimes(4, ['alone', 'beside']),
      further: sometimes(4, [
        { path: 'w', is: 10 },
        { topic: 'gate', path: 'v', above: 3 },
        named ? { topic: 'door/+', path: 'v', is_not: 0 } : { below: 7 },
      ]),
      until: sometimes(3, [
        { below: 3 },
        { path: 'w', is: 0 },
        { topic: 'reset' },
        { topic: named ? 'done/+' : 'reset', path: 'v', is: 10 },
      ]),
    };
  }

  /** What an edit may change. */
  const DETAILS = {
    name: () => pick(['old', 'new']),
    mode: () => pick(['one', 'two']),
    priority: () => pick([50, 50, 60]),
    limit: () => pick(LIMITS),
    untilBelow: () => pick([3, 7]),
    forMs: () => sometimes(3, TIMES),
    silentMs: () => pick(TIMES),
    ttlMs: () => sometimes(3, TIMES),
  };

  function written(
    { kind, subject, indicator, latch, playsOnce, gauge, leds, silence, further, until, ...details },
    index,
  ) {
    const { name, mode, priority, limit, untilBelow, forMs, silentMs, ttlMs } = details;
    const times = { for_ms: kind === 'when' ? forMs : undefined, silent_ms: silence ? silentMs : undefined };
    const first = defined({ ...subject, path: 'v', ...(silence !== 'alone' && limit), ...times });
    const condition = {
      [kind]: further ? [first, further] : first,
      until: until?.below ? { below: untilBelow } : until,
      gauge,
    };
    const look = playsOnce ? { mode: 'brief' } : { mode, ttl_ms: latch ? undefined : ttlMs };
    return defined({ name: `${name}${index}`, priority, leds, indicator, latch, ...look, ...condition });
  }

  const alerts = Array.from({ length: 1 + below(3) }, () => ({
    ...anyShape(),
    ...Object.fromEntries(Object.entries(DETAILS).map(([key, any]) => [key, any()])),
  }));
  const settings = alerts.map(written);
  const mqtt5 = !oneIn(4);
  const filters = alerts.flatMap(({ subject, further, until }) =>
    [subject, subject, further, until].flatMap((test) => test?.topic ?? []),
  );
  const anyTopic = () => pick(filters).replace('+', pick(['a', 'b']));
  const anyAlert = () => sometimes(3, ['all']) ?? below(alerts.length);

  function anyRaising() {
    const alert = below(alerts.length);
    const changes = pick([{}, {}, { mode: 'three' }, { ttl_ms: 4 * SECOND }]);
    return { alert, changes: alerts[alert].playsOnce ? {} : changes };
  }

  function anyEdit() {
    const key = pick(Object.keys(DETAILS));
    pick(alerts)[key] = DETAILS[key]();
    return { edited: key, alerts: alerts.map(written) };
  }

  /** Each kind of step, with how often it is taken and what is random about it. */
  const STEPS = {
    publish: [
      16,
      () => ({
        topic: anyTopic(),
        retain: oneIn(2),
        message: defined({ id: pick(['a', 'a', 'b', 'b', undefined]), v: pick(VALUES), w: pick(VALUES) }),
      }),
    ],
    // With MQTT 3.1.1, a test that asks only for a message takes an empty one too.
    withdraw: [2, () => ({ topic: mqtt5 ? anyTopic() : anyTopic().replace('reset', 'other') })],
    wait: [6, () => ({ ms: pick([1, 1, 2, 2, 3, 3, 5, 5, 10, 10, 70]) * SECOND })],
    ON: [2, anyRaising],
    OFF: [2, () => ({ alert: anyAlert() })],
    ACK: [4, () => ({ alert: anyAlert() })],
    drop: [1, () => ({})],
    lose: [1, () => ({})],
    connect: [5, () => ({})],
    stop: [1, () => ({ downMs: pick([1, 5, 20]) * SECOND })],
    edit: [1, () => ({ downMs: SECOND, ...anyEdit() })],
    kill: [1, () => ({ downMs: 20 * SECOND })],
  };
  const kinds = Object.entries(STEPS).flatMap(([kind, [weight]]) => Array(weight).fill(kind));
  const steps = Array.from({ length: 60 }, () => pick(kinds)).map((kind) => ({ kind, ...STEPS[kind][1]() }));
  return { alerts: settings, mqtt5, steps: [{ kind: 'connect' }, ...steps, { kind: 'crash' }] };
}
