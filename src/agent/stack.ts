import { isEndless, OFF, ON } from '../render/pattern.ts';
import { type Alert, endOf } from './layer.ts';

const keyOf = (name: string): string => name.toLowerCase();

const liesAbove = (a: Alert, b: Alert): boolean =>
  a.priority === b.priority ? a.rank > b.rank : a.priority > b.priority;

/** The alerts on one LED, and the order in which they show. */
export class Stack {
  readonly #buzzer: boolean;
  /** As they were asked for: the highest priority first, and of those the newest. */
  readonly #all: Alert[] = [];
  readonly #own = new Map<string, Alert>();
  readonly #shared = new Map<string, Alert>();
  /** Undefined while it has to be worked out again. */
  #nextEnd: number | undefined = Infinity;

  constructor(buzzer: boolean) {
    this.#buzzer = buzzer;
  }

  get all(): readonly Alert[] {
    return this.#all;
  }

  /** Those that were raised on this LED alone, in no order. */
  get own(): Alert[] {
    return [...this.#own.values()];
  }

  /** The alerts as the LED would show them, the one that does first. */
  get showing(): Alert[] {
    const alerts = this.#all.filter(this.#counts);
    return alerts.some(({ acknowledged }) => acknowledged) ? unseenFirst(alerts).map(steadied) : alerts;
  }

  get top(): Alert | undefined {
    const first = this.#all.find(this.#counts);
    return first?.acknowledged ? this.showing[0] : first;
  }

  get nextEnd(): number {
    this.#nextEnd ??= this.#all.reduce((soonest, alert) => Math.min(soonest, endOf(alert)), Infinity);
    return this.#nextEnd;
  }

  has(matches: (alert: Alert) => boolean): boolean {
    return this.#all.some((alert) => matches(alert) && this.#counts(alert));
  }

  findOwn(name: string): Alert | undefined {
    return this.#own.get(keyOf(name));
  }

  findShared(name: string): Alert | undefined {
    return this.#shared.get(keyOf(name));
  }

  /** Adds an alert, in place of the one that has its name and is likewise own or shared. */
  put(alert: Alert): void {
    const byName = alert.shared ? this.#shared : this.#own;
    this.remove(byName.get(keyOf(alert.name)));
    byName.set(keyOf(alert.name), alert);
    const below = this.#all.findIndex((each) => liesAbove(alert, each));
    this.#all.splice(below < 0 ? this.#all.length : below, 0, alert);
    if (this.#nextEnd !== undefined) this.#nextEnd = Math.min(this.#nextEnd, endOf(alert));
  }

  remove(alert: Alert | undefined): void {
    if (!alert) return;
    (alert.shared ? this.#shared : this.#own).delete(keyOf(alert.name));
    this.#all.splice(this.#all.indexOf(alert), 1);
    if (endOf(alert) < Infinity) this.#nextEnd = undefined;
  }

  readonly #counts = (alert: Alert): boolean => {
    // The LED's own alert stands in for a declared one of its name, which is back when that ends.
    if (alert.shared && this.#own.size && this.findOwn(alert.name)) return false;
    // Once it is acknowledged, an alert makes no noise, and what would have ended by itself is over.
    return !alert.acknowledged || (!this.#buzzer && isEndless(alert.pattern));
  };
}

/**
 * Puts acknowledged alarms below the others of their priority. The alarms trade places only with each other,
 * or acknowledging one could bring an "all is well" to the top.
 */
function unseenFirst(alerts: readonly Alert[]): Alert[] {
  const alarms = alerts
    .filter(({ indicator }) => !indicator)
    .sort((a, b) => b.priority - a.priority || Number(!b.acknowledged) - Number(!a.acknowledged));
  let next = 0;
  return alerts.map((alert) => (alert.indicator ? alert : (alarms[next++] as Alert)));
}

/** An acknowledged alert keeps its colour, and is steady where it was lit. */
function steadied(alert: Alert): Alert {
  if (!alert.acknowledged || alert.pattern === OFF) return alert;
  return { ...alert, pattern: ON, color: alert.colors?.[0] ?? alert.color, colors: undefined };
}
