/** One thing that is asked of an LED: its lasting mode, or an alert above that. */
import { type Rgb, sameColors } from '../render/color.ts';
import { isEndless, playsTheSame } from '../render/pattern.ts';
import type { Cue } from '../render/waveform.ts';

export const DEFAULT_PRIORITY = 50;

/** The alert that `restore` and `ttl_ms` raise. */
export const UNNAMED = '';
/** The alert that an outage raises. No user's alert has a slash in its name, or this priority. */
export const OFFLINE = '/offline';
export const OFFLINE_PRIORITY = 101;

export interface Layer extends Cue {
  readonly brightness?: number;
  readonly color?: Rgb;
  readonly fill?: number;
  readonly expiresAt: number;
}

/** What `toggle` needs to bring a layer back. */
export type Look = Pick<Layer, 'pattern' | 'sync' | 'colors' | 'fill'>;

export interface Lasting extends Layer {
  readonly brightness: number;
  readonly color: Rgb;
}

export interface Alert extends Layer {
  readonly name: string;
  readonly priority: number;
  /** Among alerts of one priority, the newer has the higher rank. */
  readonly rank: number;
  /** When it was raised. A renewal does not move this. */
  readonly since: number;
  readonly indicator?: boolean;
  readonly acknowledged?: boolean;
  /** It is a declared alert's, and the very same object lies on its other LEDs. Any other is the LED's own. */
  readonly shared?: boolean;
}

let lastRank = 0;

export function nextRank(): number {
  return ++lastRank;
}

export function endOf(layer: Layer): number {
  return Math.min(layer.expiresAt, layer.startedAt + layer.pattern.lengthMs);
}

/** Whether it tells of trouble that nobody has acknowledged. */
export function isUnseenAlarm({ name, indicator, acknowledged }: Alert): boolean {
  return !indicator && !acknowledged && name !== OFFLINE;
}

/** Whether an alert is sent again with nothing changed but its time. */
export function renews(alert: Alert, former: Alert): boolean {
  return (
    alert.priority === former.priority &&
    isEndless(alert.pattern) &&
    playsTheSame(alert.pattern, former.pattern) &&
    alert.brightness === former.brightness &&
    alert.fill === former.fill &&
    !alert.indicator === !former.indicator &&
    sameColors([alert.color], [former.color]) &&
    sameColors(alert.colors, former.colors)
  );
}
