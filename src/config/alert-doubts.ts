/** Alerts that can be read, but will not do what was meant. They stay as they are, with a warning. */
import type { LedRef } from '../agent/command.ts';
import { DEFAULT_PRIORITY } from '../agent/layers.ts';
import type { LedSpec, NightSpec } from '../agent/options.ts';
import { testsOf } from '../conditions/condition.ts';
import type { DeclaredAlert } from '../conditions/follower.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { quote } from '../util/words.ts';

const MOST_MEANT_AS_SECONDS = 60;

interface Given {
  readonly alerts: readonly DeclaredAlert[];
  readonly leds: readonly LedSpec[];
  readonly night: NightSpec | undefined;
}

/** Each warning starts with its place. */
export function doubtsAboutAlerts({ alerts, leds, night }: Given): string[] {
  const silenced = leds.filter((led) => led.buzzer && led.night !== false);
  return alerts.flatMap((alert, index) =>
    [
      doubtAboutPresses(alert),
      doubtAboutComparison(alert),
      doubtAboutStar(alert),
      doubtAboutTime(alert),
      doubtAboutGauge(alert, leds),
      doubtAboutEmptyGauge(alert),
      night && doubtAboutBuzzer(alert, silenced, night),
    ].flatMap((doubt) => (doubt ? `alerts[${index}] ${doubt}` : [])),
  );
}

function doubtAboutPresses({ when }: DeclaredAlert): string | undefined {
  if (!when || when.event || when.until || !/(^|\.)(action|event)$/i.test(when.path ?? '')) return undefined;
  return `follows ${when.path} under when, so a message that repeats the last shows nothing: to show each, write event in place of when`;
}

function doubtAboutComparison({ when }: DeclaredAlert): string | undefined {
  const listed = when ? testsOf(when).flatMap(({ is = [], isNot = [] }) => [...is, ...isNot]) : [];
  const comparison = listed.find(
    (value) => /^\s*(?:[<>]=?|[≤≥]|[!=]=)\s*[\w-]/.test(value) && !value.endsWith('>'),
  );
  return (
    comparison &&
    `takes ${quote(comparison)} as plain text: to compare, use above, below, is or is_not with the value alone`
  );
}

function doubtAboutStar({ when }: DeclaredAlert): string | undefined {
  const starred = when && testsOf(when).find(({ topic }) => topic.includes('*'));
  return (
    starred &&
    `follows ${quote(starred.topic)}, but * is no wildcard: use + for one level, or # for all the rest`
  );
}

function doubtAboutTime({ when }: DeclaredAlert): string | undefined {
  const times = Object.entries({ for_ms: when?.forMs, silent_ms: when?.silentMs });
  const [key, ms] = times.find(([, each]) => each && each <= MOST_MEANT_AS_SECONDS) ?? [];
  return key && `has a ${key} of only ${ms} milliseconds: for seconds, write ${ms}s`;
}

function doubtAboutGauge(
  { when, leds: targets }: DeclaredAlert,
  leds: readonly LedSpec[],
): string | undefined {
  if (!when?.gauge) return undefined;
  const own = leds.filter((led) => targets?.some((target) => isNamed(led, target.led)) ?? true);
  // An LED that lists no pixels has the whole strip.
  const canFill = own.some(({ wiring }) => (lightOf(wiring).address.pixels?.length ?? 1) !== 1);
  return canFill ? undefined : 'has a gauge, but none of its LEDs has several pixels, so they show no level';
}

function doubtAboutEmptyGauge({ when, indicator }: DeclaredAlert): string | undefined {
  if (!when?.gauge || indicator || (when.above ?? when.below) === undefined) return undefined;
  const { gauge, above = -Infinity, below = Infinity } = when;
  if (gauge.from < gauge.to ? above >= gauge.from : below <= gauge.from) return undefined;
  return `is an alarm whose gauge is dark at ${gauge.from}, where it can be raised: move from, or add indicator: true`;
}

function isNamed({ name, wiring }: LedSpec, ref: LedRef): boolean {
  return typeof ref === 'number'
    ? lightOf(wiring).gpios.includes(ref)
    : name?.toLowerCase() === ref.toLowerCase();
}

function doubtAboutBuzzer(
  { show, leds = [] }: DeclaredAlert,
  buzzers: readonly LedSpec[],
  night: NightSpec,
): string | undefined {
  const silent = leds.find(
    ({ led, show: own }) =>
      (own?.mode ?? show.mode) !== 'off' &&
      (own?.priority ?? show.priority ?? DEFAULT_PRIORITY) < night.exceptPriority &&
      buzzers.some((buzzer) => isNamed(buzzer, led)),
  );
  const advice = `give the alert a priority of ${night.exceptPriority} or more, or the buzzer night: false`;
  return (
    silent && `has the buzzer ${quote(silent.led)}, which is silent at night: to hear it then, ${advice}`
  );
}
