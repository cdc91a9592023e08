/** What is asked of the LEDs, as it is stored. */
import type { Agent } from '../agent/agent.ts';
import type { Rhythm, Show } from '../agent/command.ts';
import { type Alert, endOf, type Layer, type Look, OFFLINE } from '../agent/layers.ts';
import type { Led } from '../agent/led.ts';
import { meaningOf } from '../agent/request.ts';
import type { SharedAlert } from '../agent/shared-alert.ts';
import { CUSTOM } from '../render/pattern.ts';
import type {
  Snapshot,
  StoredAlert,
  StoredDeclared,
  StoredLayer,
  StoredLed,
  StoredRhythm,
  StoredShow,
} from './format.ts';
import type { Difference } from './parts.ts';

type Time = NonNullable<StoredLayer['time']>;

export function takeSnapshot(agent: Agent): Snapshot {
  const { showing } = agent.declared;
  return {
    profiles: agent.profiles.defined.map((profile) => ({
      name: profile.name,
      ...storedRhythm(profile),
      colors: profile.colors?.slice(),
    })),
    leds: agent.leds.all
      .map((led) => storedLed(led, agent.leds.onDemand, showing))
      .filter(({ claim, lasting, alerts }) => claim || lasting || alerts.length),
    declared: showing.map((alert) => storedDeclared(alert, agent)),
  };
}

function storedLed(
  { ref, layers, renderer, light, commanded }: Led,
  onDemand: boolean,
  declared: SharedAlert[],
): StoredLed {
  const { lasting, lastLit, stack } = layers;
  const driver = light.gpioDriver;
  const ownMode = commanded || onDemand;
  const toggles = ownMode && lastLit.pattern !== lasting.pattern;
  return {
    led: ref,
    claim: onDemand && driver ? { level: renderer.level, driver } : undefined,
    last_lit: toggles ? storedLook(lastLit) : undefined,
    lasting: ownMode ? storedLayer(lasting) : undefined,
    alerts: stack.all
      .filter(({ name, shared }) => !shared && name !== OFFLINE)
      .map((alert) => storedAlert(alert, declared)),
  };
}

function storedAlert(alert: Alert, declared: SharedAlert[]): StoredAlert {
  const { name, priority, indicator, acknowledged, rank } = alert;
  const newer = declared.findIndex((each) => each.rank > rank);
  const after = newer < 0 ? undefined : newer;
  return {
    ...storedLayer(alert),
    name,
    priority,
    indicator,
    acknowledged,
    since_ms: sinceOf(alert, endOf(alert)),
    after,
  };
}

function storedDeclared(alert: SharedAlert, agent: Agent): StoredDeclared {
  const { spec, led, left, hand, handEndsAt, acknowledged } = alert;
  return {
    name: spec.name,
    led,
    left: left.size ? [...left] : undefined,
    steady: acknowledged || undefined,
    hand: hand && {
      show: storedShow(meaningOf(hand.changes, agent)),
      acknowledged: hand.acknowledged || undefined,
      since_ms: sinceOf(hand, handEndsAt),
      time: timeOf(hand.startedAt, handEndsAt),
    },
  };
}

function storedShow({
  mode,
  sync,
  brightness,
  color,
  colors,
  fill,
  priority,
  indicator,
  ttlMs,
}: Show): StoredShow {
  const stored = typeof mode === 'object' ? storedRhythm(mode) : mode;
  return {
    mode: stored,
    sync,
    brightness,
    color,
    colors: colors?.slice(),
    fill,
    priority,
    indicator,
    ttl_ms: ttlMs,
  };
}

function storedLayer(layer: Layer): StoredLayer {
  const { brightness, color, startedAt, beatAt } = layer;
  const in_step = beatAt === undefined ? undefined : true;
  const { mode, sync, colors, fill } = storedLook(layer);
  return { mode, sync, brightness, color, colors, fill, in_step, time: timeOf(startedAt, endOf(layer)) };
}

function storedLook({ pattern, sync, colors, fill }: Look): StoredLayer {
  return {
    mode: pattern.name === CUSTOM ? storedRhythm(pattern) : pattern.name,
    sync,
    colors: colors?.slice(),
    fill,
  };
}

function storedRhythm({ durationsMs, repeat, smooth }: Rhythm): StoredRhythm {
  return { durations_ms: [...durationsMs], repeat: repeat === Infinity ? 'infinite' : repeat, smooth };
}

function timeOf(start: number, end: number): Time | undefined {
  return end === Infinity ? undefined : { start_ms: Math.round(start), end_ms: Math.round(end) };
}

function sinceOf({ since }: Pick<Alert, 'since'>, end: number): number | undefined {
  return end === Infinity ? Math.round(since) : undefined;
}

/** All that has times on the agent's clock. */
export function datedIn({ leds, declared }: Snapshot): Pick<StoredAlert, 'time' | 'since_ms'>[] {
  return [
    ...leds.flatMap(({ lasting, alerts }) => [lasting, ...alerts]),
    ...declared.map(({ hand }) => hand),
  ].flatMap((each) => each ?? []);
}

/** The times of all that ends. */
export function timesIn(snapshot: Snapshot): Time[] {
  return datedIn(snapshot).flatMap(({ time }) => time ?? []);
}

/** A renewal moves ends later and nothing else, so losing it to a crash only ends an alert early. */
export function difference(before: Snapshot, after: Snapshot): Difference {
  const timeless = ({ profiles, leds, declared }: Snapshot): string =>
    JSON.stringify([profiles, leds, declared], (key, value: unknown) => {
      if (key === 'since_ms') return undefined;
      return key === 'time' && value ? true : value;
    });
  if (timeless(before) !== timeless(after)) return 'change';

  const ends = timesIn(before).map((time) => time.end_ms);
  const moves = timesIn(after).map((time, index) => time.end_ms - (ends[index] as number));
  if (moves.some((ms) => ms < 0)) return 'change';
  return moves.some((ms) => ms > 0) ? 'renewal' : 'none';
}
