import type { Agent } from '../agent/agent.ts';
import type { AlertSpec } from '../agent/options.ts';
import { describeCondition } from '../conditions/condition.ts';
import { alertPayload } from '../protocol/alerts-payload.ts';
import type { AlertPayload, ConditionPayload } from '../protocol/reports.ts';
import { hasLostValue, standingOf } from '../protocol/standing.ts';
import { now } from '../util/clock.ts';
import { firstOf } from '../util/words.ts';
import type { ConditionView, DeclaredView, SourceView } from './page/wire.ts';
import type { Subject } from './subject.ts';

const MOST_LEDS_NAMED = 6;

/** The page counts by the agent's monotonic clock, as the browser's wall clock may differ from the board's. */
const monotonic = (time: string): number => now() - (Date.now() - Date.parse(time));

/** What `<base>/alerts` tells of a declared alert, and what it leaves to the settings. */
export function declaredView(name: string, subject: Subject): DeclaredView {
  const { agent, follower } = subject;
  const spec = agent.declared.resolve(name);
  const alert = alertPayload(spec, agent, follower);
  return {
    name,
    leds: ledsOf(spec, agent),
    standing: standingOf(alert),
    raised: alert.raised,
    indicator: alert.indicator === true,
    switchable: !spec.perSource,
    sources: sourcesOf(alert),
    more_sources: alert.when?.more_sources ?? 0,
    when: alert.when ? conditionView(name, alert.when, subject) : null,
  };
}

function ledsOf({ leds, perSource }: AlertSpec, agent: Agent): string {
  if (perSource) return 'the LED of each source';
  const titles = leds?.map(({ led }) => agent.leds.find(led)?.title ?? `GPIO ${led}`);
  return titles ? firstOf(titles, MOST_LEDS_NAMED) : 'every LED';
}

function sourcesOf({ since, when }: AlertPayload): SourceView[] {
  const byHand = since ? [{ name: 'by hand', by_hand: true, state: 'raised', value: null, since }] : [];
  const followed = when?.sources?.map((source) => ({ ...source, by_hand: false })) ?? [];
  return [...byHand, ...followed].map((source) => ({ ...source, since: monotonic(source.since) }));
}

function conditionView(name: string, when: ConditionPayload, { follower }: Subject): ConditionView {
  const { value, heard_at, problem = null, without_led = [] } = when;
  const alert = follower.alerts.get(name);
  const raisesAt = alert?.judge.raisesAt ?? Infinity;
  return {
    rule: alert ? describeCondition(alert.condition, alert.spec) : '',
    due_at: raisesAt === Infinity ? null : raisesAt,
    last: heard_at && !hasLostValue(when) ? { value: value ?? '', at: monotonic(heard_at) } : null,
    problem,
    without_led,
  };
}
