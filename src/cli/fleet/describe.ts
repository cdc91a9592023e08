import type { StatePayload } from '../../protocol/reports.ts';
import { hexOf } from '../../render/color.ts';

/** How an LED looks, beside its mode. */
export function looksOf({ brightness, color, colors, fill, night }: StatePayload): string[] {
  const hues = colors ?? (color && [color]);
  const looks = [
    brightness && `brightness ${brightness}`,
    hues?.map(hexOf).join(' '),
    fill !== undefined && `fill ${Math.round(fill)}%`,
    night && 'reduced at night',
  ];
  return looks.filter((each) => typeof each === 'string');
}

/** All that a state tells, beside its mode and the alert that shows. */
export function notesOn(state: StatePayload): string[] {
  const { mode, base, alert, alerts = [], acknowledged, error } = state;
  const hidden = alerts.filter((name) => name !== alert);
  const notes = [
    error?.message,
    acknowledged && 'acknowledged',
    hidden.length > 0 && `hides ${hidden.join(', ')}`,
    mode !== base && `over ${base}`,
  ];
  return [...notes.filter((note) => typeof note === 'string'), ...looksOf(state)];
}

/** What covers an LED's lower layers. */
export function coverOf({ alert, mode }: StatePayload): string {
  return alert === null ? `${mode} hides it for a while` : `the alert ${alert} hides it with ${mode}`;
}

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** Such as "3 min ago". */
export function ageOf(time: string): string {
  const seconds = Math.max(0, (Date.now() - Date.parse(time)) / 1000);
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit} ago`;
}
