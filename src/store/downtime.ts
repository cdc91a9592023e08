import type { Agent } from '../agent/agent.ts';
import { type Alert, endOf } from '../agent/layers.ts';
import { DeadlineTimer, now } from '../util/clock.ts';

const SECOND_MS = 1000;

export interface Reckoning {
  /** When the machine booted, on the agent's clock. */
  readonly bootedAt: number;
  /** How far the wall clock is ahead of the agent's, if all the downtime has been counted. */
  readonly wallAheadMs: number;
}

/** Something that holds times from before the boot, which may turn out to be longer ago. */
export interface Dated {
  hasTimesUpTo(bootedAt: number): boolean;
  moveBack(ms: number, bootedAt: number): void;
}

/**
 * A Pi learns how long it was off only when its clock is set, often after the agent has started. This takes
 * that time off all that dates from before the boot, for as long as anything does.
 */
export class Downtime {
  readonly #reckoning: Reckoning;
  readonly #dated: Dated[] = [];
  readonly #timer = new DeadlineTimer(() => this.#look());
  readonly #startedAt = now();
  #countedMs = 0;

  constructor(reckoning: Reckoning) {
    this.#reckoning = reckoning;
  }

  add(dated: Dated): void {
    this.#dated.push(dated);
    if (this.#countedMs) dated.moveBack(this.#countedMs, this.#reckoning.bootedAt);
    this.#look();
  }

  stop(): void {
    this.#timer.set(Infinity);
  }

  #look(): void {
    const { bootedAt, wallAheadMs } = this.#reckoning;
    if (!this.#dated.some((dated) => dated.hasTimesUpTo(bootedAt))) return;
    const uncountedMs = Date.now() - now() - wallAheadMs - this.#countedMs;
    if (uncountedMs > SECOND_MS) {
      this.#countedMs += uncountedMs;
      for (const dated of this.#dated) dated.moveBack(uncountedMs, bootedAt);
    }
    // Node is not told when the clock is set. That mostly happens early, so the looks grow rare.
    this.#timer.set(now() + Math.max(SECOND_MS, (now() - this.#startedAt) / 10));
  }
}

/** The alerts that end by themselves. */
export function datedAlerts(agent: Agent): Dated {
  const oldOnes = (bootedAt: number) => {
    const isOld = (alert: Alert): boolean => alert.startedAt <= bootedAt && endOf(alert) < Infinity;
    return agent.leds.all.flatMap((led) =>
      led.layers.stack.own.filter(isOld).map((alert) => ({ led, alert })),
    );
  };
  const oldHands = (bootedAt: number) =>
    agent.declared.showing.flatMap((alert) => {
      const { hand, handEndsAt } = alert;
      return hand && hand.startedAt <= bootedAt && handEndsAt < Infinity ? { alert, hand } : [];
    });
  return {
    hasTimesUpTo: (bootedAt) => oldOnes(bootedAt).length + oldHands(bootedAt).length > 0,
    moveBack: (ms, bootedAt) =>
      agent.together(() => {
        for (const { led, alert } of oldOnes(bootedAt)) led.shorten(alert, ms);
        for (const { alert, hand } of oldHands(bootedAt))
          alert.setHand({ ...hand, startedAt: hand.startedAt - ms });
      }),
  };
}
