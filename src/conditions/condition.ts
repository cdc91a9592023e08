/** What the settings ask of the topics that an alert follows. It is only read, never run. */
import { spellDuration } from '../parse/time.ts';

/** A question about the messages on a topic. */
export interface Test {
  /** A topic filter. */
  readonly topic: string;
  /** The path of a field that tells the senders on one topic apart. */
  readonly per?: string;
  readonly path?: string;
  readonly is?: readonly string[];
  readonly isNot?: readonly string[];
  readonly contains?: readonly string[];
  readonly above?: number;
  readonly below?: number;
}

/** The values at which an LED is empty and full. */
export interface Gauge {
  readonly from: number;
  readonly to: number;
}

/** A `when` or an `event`, with all that belongs to it. Its own test is the first, which gives the sources. */
export interface Condition extends Test {
  /** Each message that passes is a new occurrence, and one that fails changes nothing. */
  readonly event?: boolean;
  readonly forMs?: number;
  readonly silentMs?: number;
  /** The further tests of a list, which must pass too. */
  readonly further?: readonly Test[];
  /** Says when a cause is over. Without it, that is when a test fails. */
  readonly until?: Test;
  readonly gauge?: Gauge;
}

export function testsOf(condition: Condition): Test[] {
  const { further = [], until } = condition;
  return [condition, ...further, ...(until ? [until] : [])];
}

export function testsValues({ is, isNot, contains, above, below }: Test): boolean {
  return (is ?? isNot ?? contains ?? above ?? below) !== undefined;
}

/** Such as `contact in zigbee2mqtt/door`. */
export function subjectOf({ topic, path }: Test): string {
  return path === undefined ? topic : `${path} in ${topic}`;
}

/** Such as `when contact in zigbee2mqtt/door is false, for 1min`. */
export function describeCondition(condition: Condition, { indicator = false } = {}): string {
  const { event, per, forMs, further = [], until, gauge } = condition;
  const tests = [describeFirst(condition, indicator), ...further.map(describeTest)];
  return [
    `${event ? 'each time that' : 'when'} ${tests.join(' and ')}`,
    per && `for each ${per}`,
    forMs && `for ${spellDuration(forMs)}`,
    until && `until ${describeTest(until)}`,
    gauge && `as a gauge from ${gauge.from} to ${gauge.to}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** Beside a test of the value, silence raises an alarm, but puts an indicator out. */
function describeFirst(condition: Condition, indicator: boolean): string {
  if (!condition.silentMs) return describeTest(condition);
  const silent = `silent for ${spellDuration(condition.silentMs)}`;
  if (!testsValues(condition)) return `${subjectOf(condition)} is ${silent}`;
  return `${describeTest(condition)}, ${indicator ? 'and not' : 'or'} ${silent}`;
}

export function describeTest(test: Test): string {
  const { is, isNot, contains, above, below } = test;
  const anyOf = (values: readonly string[]): string => values.map((value) => value || '""').join(' or ');
  const parts = [
    is && anyOf(is),
    isNot && `not ${anyOf(isNot)}`,
    contains && `text with the word ${anyOf(contains)}`,
    above !== undefined && `above ${above}`,
    below !== undefined && `below ${below}`,
  ];
  const state = parts.filter(Boolean).join(' and ');
  return state ? `${subjectOf(test)} is ${state}` : `${subjectOf(test)} comes`;
}
