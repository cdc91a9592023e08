/** What the agent and its page say to each other. Times are on the agent's monotonic clock. */
import type { Rgb } from '../../render/color.ts';
import type { Fade } from '../../render/fade.ts';

/** The agent sends an update at least this often, so that the page can tell quiet from gone. */
export const HEARTBEAT_MS = 2000;

export interface PatternView {
  name: string;
  /** Empty for `on` and `off`. */
  durations_ms: readonly number[];
  repeat: number | 'infinite';
  smooth: boolean;
  colors?: readonly Rgb[];
}

/** What an LED's pins are given. */
export interface Showing {
  pattern: PatternView;
  started_at: number;
  fade: Fade;
  brightness: number;
  /** Whether the night has made that less than was asked. */
  reduced: boolean;
  /** The share of its pixels that is lit, from 0 to 100, if not all. */
  fill?: number;
}

export interface AlertView {
  /** Null for the one that `restore` or `ttl_ms` raised. */
  name: string | null;
  mode: string;
  priority: number;
  ends_at: number | null;
  clearable: boolean;
  acknowledged: boolean;
}

export interface LedView {
  /** As it goes in a topic. */
  ref: string;
  label: string;
  wiring: string;
  dimmable: boolean;
  rgb: boolean;
  /** It is drawn as pixels of its strip, and has no card. */
  on_strip: boolean;
  fillable: boolean;
  /** Null while it is not known. */
  showing: Showing | null;
  lasting: { mode: string; brightness: number; color: Rgb; fill: number };
  /** The one that shows comes first. */
  alerts: AlertView[];
  fault: string | null;
}

export interface ConditionView {
  rule: string;
  /** When the alert will be raised, unless more is heard. */
  due_at: number | null;
  last: { value: string; at: number } | null;
  problem: string | null;
  without_led: string[];
}

export interface SourceView {
  name: string;
  by_hand: boolean;
  state: string;
  value: string | null;
  since: number;
}

export interface DeclaredView {
  name: string;
  /** In words, so that it does not grow with their number. */
  leds: string;
  /** Its state in one word. Null while it is not known. */
  standing: string | null;
  raised: boolean;
  indicator: boolean;
  /** An alert with an LED for each source cannot be raised by hand. */
  switchable: boolean;
  sources: SourceView[];
  more_sources: number;
  when: ConditionView | null;
}

export interface StripView {
  name: string;
  type: string;
  count: number;
  leds: { ref: string; pixels: readonly number[] }[];
}

export interface NightView {
  active: boolean;
  brightness: number;
  except_priority: number;
  hours: string | null;
}

export interface Catalog {
  name: string;
  base_topic: string;
  /** What drives the pins. Null on the simulator. */
  hardware: string | null;
  broker_connected: boolean;
  cycle_ms: number;
  modes: (PatternView & { deletable: boolean })[];
  claimable: { pin: number; dimmable: boolean }[];
  strips: StripView[];
  night: NightView | null;
  /** The pin of the acknowledge button, if it is simulated. */
  button_pin: number | null;
}

/** It is sent apart from the catalog, which grows with the number of LEDs. */
export interface Health {
  acknowledgeable: boolean;
  faults: readonly string[];
}

export interface View {
  catalog: Catalog;
  health: Health;
  leds: LedView[];
  declared: DeclaredView[];
}

/** One event of the stream: the LEDs, alerts and other parts that have changed. The first has all. */
export type Update = Partial<View> & { now: number };

/** What has not changed stays the very same object, which is how the page knows to leave it alone. */
export function updated(view: View | undefined, { catalog, health, leds, declared }: Partial<View>): View {
  return {
    catalog: catalog ?? (view as View).catalog,
    health: health ?? (view as View).health,
    leds: merged(view?.leds, leds, (led) => led.ref),
    declared: merged(view?.declared, declared, (alert) => alert.name),
  };
}

function merged<T>(all: T[] | undefined, changed: T[] | undefined, keyOf: (item: T) => string): T[] {
  if (!all || !changed) return all ?? changed ?? [];
  return [...new Map([...all, ...changed].map((item) => [keyOf(item), item])).values()];
}

export interface Command {
  topic: string;
  payload: string;
}

export interface Outcome {
  ok: boolean;
  warning?: string;
  error?: { message: string };
}
