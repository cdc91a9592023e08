import type { Agent } from '../agent/agent.ts';
import type { Command, Rhythm, Show } from '../agent/command.ts';
import { endOf, type Layer, OFFLINE } from '../agent/layers.ts';
import type { Led } from '../agent/led.ts';
import { Refusal } from '../agent/refusal.ts';
import { CUSTOM } from '../render/pattern.ts';
import { now } from '../util/clock.ts';
import { quote } from '../util/words.ts';
import type { Snapshot, StoredLayer, StoredLed, StoredRhythm } from './format.ts';
import type { Difference } from './parts.ts';

export function takeSnapshot(agent: Agent): Snapshot {
  return {
    profiles: agent.profiles.defined.map((profile) => ({
      name: profile.name,
      ...storedRhythm(profile),
      colors: profile.colors?.slice(),
    })),
    leds: agent.leds.all
      .map((led) => storedLed(led, agent.leds.onDemand))
      .filter(({ claim, lasting, alerts }) => claim || lasting || alerts.length),
  };
}

function storedLed({ ref, layers, renderer, light, commanded }: Led, onDemand: boolean): StoredLed {
  const { lasting, lastLit, alerts } = layers;
  const driver = light.gpioDriver;
  const ownMode = commanded || onDemand;
  const toggles = ownMode && lastLit.pattern !== lasting.pattern;
  return {
    led: ref,
    claim: onDemand && driver ? { level: renderer.level, driver } : undefined,
    last_lit: toggles
      ? { mode: storedMode(lastLit), sync: lastLit.sync, colors: lastLit.colors?.slice() }
      : undefined,
    lasting: ownMode ? storedLayer(lasting) : undefined,
    alerts: alerts
      .filter(({ name }) => name !== OFFLINE)
      .map((alert) => ({ ...storedLayer(alert), name: alert.name, priority: alert.priority })),
  };
}

function storedLayer(layer: Layer): StoredLayer {
  const { sync, brightness, color, colors, startedAt, beatAt } = layer;
  const end = endOf(layer);
  const time = end === Infinity ? undefined : { start_ms: Math.round(startedAt), end_ms: Math.round(end) };
  const in_step = beatAt === undefined ? undefined : true;
  return { mode: storedMode(layer), sync, brightness, color, colors: colors?.slice(), in_step, time };
}

function storedMode({ pattern }: Pick<Layer, 'pattern'>): StoredLayer['mode'] {
  return pattern.name === CUSTOM ? storedRhythm(pattern) : pattern.name;
}

function storedRhythm({ durationsMs, repeat, smooth }: Rhythm): StoredRhythm {
  return { durations_ms: [...durationsMs], repeat: repeat === Infinity ? 'infinite' : repeat, smooth };
}

function rhythmOf({ durations_ms, repeat, smooth }: StoredRhythm): Rhythm {
  return { durationsMs: durations_ms, repeat: repeat === 'infinite' ? Infinity : repeat, smooth };
}

/**
 * Gives the agent the commands that lead to a snapshot, each as of its time, so that they pass the same
 * checks as any other. Returns the reasons for what the present settings no longer allow.
 */
export function restoreSnapshot(agent: Agent, { profiles, leds }: Snapshot): string[] {
  const problems = new Set<string>();
  const beatAt = now();
  const attempt = (command: Command, at?: number): void => {
    try {
      agent.apply(command, at);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.add(error.message);
    }
  };

  for (const profile of profiles)
    attempt({ kind: 'define', name: profile.name, rhythm: { ...rhythmOf(profile), colors: profile.colors } });

  for (const { led, claim, last_lit, lasting, alerts } of leds) {
    if (agent.leds.onDemand) {
      if (!claim) {
        problems.add(`the LED ${quote(led)} is no longer under leds in the settings`);
        continue;
      }
      attempt({ kind: 'show', led, show: { mode: 'off', ...claim } });
    }
    const showOf = ({ mode, sync, brightness, color, colors, in_step }: StoredLayer): Show => ({
      mode: typeof mode === 'string' ? mode : rhythmOf(mode),
      sync,
      brightness,
      color,
      colors,
      beatAt: in_step ? beatAt : undefined,
      ifAble: true,
    });

    for (const layer of [last_lit, lasting]) {
      if (layer) attempt({ kind: 'show', led, show: showOf(layer) }, layer.time?.start_ms);
    }
    for (const alert of alerts.toReversed()) {
      const { name, priority, time } = alert;
      const show = { ...showOf(alert), priority, ttlMs: time && time.end_ms - time.start_ms };
      attempt({ kind: 'show', led, alert: name, show }, time?.start_ms);
    }
  }
  return [...problems];
}

/** The times of the layers that end. */
export function timesIn({ leds }: Snapshot): NonNullable<StoredLayer['time']>[] {
  return leds.flatMap(({ lasting, alerts }) => [lasting, ...alerts]).flatMap((layer) => layer?.time ?? []);
}

/** A renewal moves ends later and nothing else, so losing it to a crash only ends an alert early. */
export function difference(before: Snapshot, after: Snapshot): Difference {
  const timeless = ({ profiles, leds }: Snapshot): string =>
    JSON.stringify([profiles, leds], (key, value: unknown) => (key === 'time' && value ? true : value));
  if (timeless(before) !== timeless(after)) return 'change';

  const ends = timesIn(before).map((time) => time.end_ms);
  const moves = timesIn(after).map((time, index) => time.end_ms - (ends[index] as number));
  if (moves.some((ms) => ms < 0)) return 'change';
  return moves.some((ms) => ms > 0) ? 'renewal' : 'none';
}
