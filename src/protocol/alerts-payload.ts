/** What `<base>/alerts` tells of each declared alert. */
import type { Agent } from '../agent/agent.ts';
import type { AlertSpec } from '../agent/options.ts';
import type { FollowedAlert } from '../conditions/followed-alert.ts';
import type { Follower } from '../conditions/follower.ts';
import { HOLDING, type Source } from '../conditions/source.ts';
import { now } from '../util/clock.ts';
import type { AlertPayload, ConditionPayload, SourcePayload } from './reports.ts';

const MOST_LISTED = 20;
const LONGEST_VALUE = 64;

/** Those that ask for a person come first. */
const LISTED: readonly SourcePayload['state'][] = [
  'active',
  'latched',
  'acknowledged',
  'dismissed',
  'ended',
  'pending',
];

export function alertsPayload(agent: Agent, follower: Follower): AlertPayload[] {
  return agent.declared.all.map((spec) => alertPayload(spec, agent, follower));
}

export function alertPayload(spec: AlertSpec, { declared }: Agent, follower: Follower): AlertPayload {
  const raised = declared.isRaised(spec);
  const followed = follower.alerts.get(spec.name);
  const hand = spec.perSource ? undefined : declared.shared(spec).hand;
  return {
    name: spec.name,
    raised,
    acknowledged: declared.isAcknowledged(spec),
    leds: declared.ledsOf(spec).map(({ led }) => led),
    per_source: spec.perSource || undefined,
    indicator: spec.indicator || undefined,
    since: hand && spellTime(hand.since),
    when: followed && conditionPayload(followed, raised, follower.problemOf(followed)),
  };
}

function conditionPayload(
  alert: FollowedAlert,
  raised: boolean,
  problem: string | undefined,
): ConditionPayload {
  const { roster } = alert.judge;
  const sources = roster.byState.list(LISTED, MOST_LISTED);
  const told = sources[0] ?? alert.latest;
  const withoutLed = [...roster.withoutLed].slice(0, MOST_LISTED).map(({ name }) => name);
  return {
    topic: alert.condition.topic,
    holds: roster.byState.count(HOLDING) > 0,
    dismissed: !raised && roster.byState.count(['dismissed']) > 0,
    value: told ? shownValue(told) : null,
    heard_at: told?.heard && told.heardAt !== undefined ? spellTime(told.heardAt) : null,
    problem: problem ?? null,
    sources: sources.map(sourcePayload),
    more_sources: roster.byState.count(LISTED) - sources.length || undefined,
    without_led: alert.spec.perSource ? withoutLed : undefined,
  };
}

function sourcePayload(source: Source): SourcePayload {
  const state = source.state as SourcePayload['state'];
  return { name: source.name, state, value: shownValue(source), since: spellTime(source.since) };
}

function shownValue({ value }: Source): string | null {
  return value?.slice(0, LONGEST_VALUE) ?? null;
}

/** To the second, so that the same moment is spelt the same each time. */
function spellTime(at: number): string {
  return new Date(Math.round((Date.now() - (now() - at)) / 1000) * 1000).toISOString();
}
