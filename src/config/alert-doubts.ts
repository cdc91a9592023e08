/** Alerts that can be read, but will not do what was meant. They stay as they are, with a warning. */
import { DEFAULT_PRIORITY } from '../agent/layers.ts';
import type { LedSpec, NightSpec } from '../agent/options.ts';
import { testsOf } from '../conditions/condition.ts';
import type { DeclaredAlert } from '../conditions/follower.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { quote } from '../util/words.ts';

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

function doubtAboutBuzzer(
  { show, leds = [] }: DeclaredAlert,
  buzzers: readonly LedSpec[],
  night: NightSpec,
): string | undefined {
  const isNamed = ({ name, wiring }: LedSpec, ref: string | number): boolean =>
    typeof ref === 'number' ? lightOf(wiring).gpios.includes(ref) : name?.toLowerCase() === ref.toLowerCase();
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
