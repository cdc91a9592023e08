/** Gives the agent the commands that lead to a snapshot, each as of its time, so that they pass the same checks as any other. */
import type { Agent } from '../agent/agent.ts';
import type { Rhythm, Show } from '../agent/command.ts';
import { Refusal } from '../agent/refusal.ts';
import { now } from '../util/clock.ts';
import { quote } from '../util/words.ts';
import type { Snapshot, StoredAlert, StoredDeclared, StoredLed, StoredRhythm, StoredShow } from './format.ts';

/** Returns the reasons for what the present settings no longer allow. */
export function restoreSnapshot(agent: Agent, { profiles, leds, declared }: Snapshot): string[] {
  const problems = new Set<string>();
  const attempt = (step: () => unknown): void => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.add(error.message);
    }
  };

  for (const { name, colors, ...rhythm } of profiles)
    attempt(() => agent.apply({ kind: 'define', name, rhythm: { ...rhythmOf(rhythm), colors } }));

  const isThere = ({ led, claim }: StoredLed): boolean => {
    if (claim || !agent.leds.onDemand) return true;
    problems.add(`the LED ${quote(led)} is no longer under leds in the settings`);
    return false;
  };
  const present = leds.filter(isThere);
  for (const { led, claim, last_lit, lasting } of present) {
    if (agent.leds.onDemand)
      attempt(() => agent.apply({ kind: 'show', led, show: { mode: 'off', ...claim } }));
    for (const layer of [last_lit, lasting]) {
      if (layer)
        attempt(() =>
          agent.apply({ kind: 'show', led, show: { ...showOf(layer), ifAble: true } }, layer.time?.start_ms),
        );
    }
  }

  // The oldest goes first, so that alerts of one priority come back in their order.
  const beatAt = now();
  const steps = [
    ...declared.map((alert, index) => ({ place: index + 0.5, step: () => restoreDeclared(agent, alert) })),
    ...present.flatMap(({ led, alerts }) =>
      alerts.toReversed().map((alert) => ({
        place: alert.after ?? declared.length,
        step: () => restoreAlert(agent, led, alert, beatAt),
      })),
    ),
  ];
  for (const { step } of steps.sort((a, b) => a.place - b.place)) attempt(step);
  return [...problems];
}

function restoreAlert(agent: Agent, ref: StoredLed['led'], stored: StoredAlert, beatAt: number): void {
  const { name, time, since_ms, in_step, acknowledged } = stored;
  const ttlMs = time && time.end_ms - time.start_ms;
  const show = { ...showOf(stored), ttlMs, beatAt: in_step ? beatAt : undefined, ifAble: true };
  agent.apply({ kind: 'show', led: ref, alert: name, show }, time?.start_ms ?? since_ms);
  const led = agent.leds.find(ref);
  const alert = led?.layers.stack.findOwn(name);
  if (acknowledged && alert) led?.acknowledge(alert);
}

/** It looks as the settings now say. Its followed sources come later, and find its place kept for them. */
function restoreDeclared(
  { declared, leds }: Agent,
  { name, led: ref, left = [], hand }: StoredDeclared,
): void {
  const spec = hand ? declared.resolve(name) : declared.find(name);
  const led = ref === undefined ? undefined : leds.find(ref);
  if (!spec || Boolean(spec.perSource) !== (led !== undefined)) return;
  const since = hand?.time?.start_ms ?? hand?.since_ms ?? now();
  const raised = hand && {
    changes: showOf(hand.show),
    since,
    startedAt: since,
    acknowledged: hand.acknowledged ?? false,
  };
  declared.shared(spec, led).restore(raised, left);
}

function showOf({
  mode,
  sync,
  brightness,
  color,
  colors,
  fill,
  priority,
  indicator,
  ttl_ms,
}: StoredShow): Show {
  const pattern = typeof mode === 'object' ? rhythmOf(mode) : mode;
  return { mode: pattern, sync, brightness, color, colors, fill, priority, indicator, ttlMs: ttl_ms };
}

function rhythmOf({ durations_ms, repeat, smooth }: StoredRhythm): Rhythm {
  return { durationsMs: durations_ms, repeat: repeat === 'infinite' ? Infinity : repeat, smooth };
}
