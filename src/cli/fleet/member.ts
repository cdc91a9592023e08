import type { LedRef } from '../../agent/command.ts';
import { refsOf } from '../../protocol/known-topics.ts';
import type { AlertPayload, InfoPayload, ProfilePayload, StatePayload } from '../../protocol/reports.ts';
import { type Inventory, Topics } from '../../protocol/topics.ts';

/** `unknown` while the broker has told neither; `unresponsive` if it says `online` of an agent that is not there. */
export type Status = 'online' | 'offline' | 'unknown' | 'unresponsive';

type Address = Pick<StatePayload, 'name' | 'pin'>;

export const labelOf = ({ name, pin }: Address): string => name ?? String(pin);

export const sameName = (a: string | null, b: string): boolean => a?.toLowerCase() === b.toLowerCase();

/** An agent, as its topics tell. */
export class Member {
  readonly topics: Topics;
  info: InfoPayload;
  status: Status = 'unknown';
  /** By the LED's name, else its pin. */
  readonly states = new Map<string, StatePayload>();
  profiles: ProfilePayload[] = [];
  alerts: AlertPayload[] = [];

  constructor(base: string, info: InfoPayload) {
    this.topics = new Topics(base);
    this.info = info;
  }

  /** In the order of the agent's settings. */
  get leds(): StatePayload[] {
    return this.info.leds.flatMap((led) => this.states.get(labelOf(led)) ?? []);
  }

  /** Where its status, its LEDs and its declared alerts are retained. */
  get reportTopics(): string[] {
    const { topics, info } = this;
    const states = info.leds.map((led) => topics.state(labelOf(led)));
    return [topics.status, ...states, ...(info.alerts ? [topics.alerts] : [])];
  }

  /** The names that its reports give. */
  get inventory(): Inventory {
    const leds = this.info.leds.map((led) => {
      const state = this.states.get(labelOf(led));
      // Release 0.1 names only the alert that shows.
      return { refs: refsOf(led), alerts: [state?.alerts ?? state?.alert ?? []].flat() };
    });
    return { leds, profiles: this.profiles.map(({ name }) => name), declared: this.info.alerts ?? [] };
  }

  /** What this LED is reported under, if the agent has it. */
  labelFor(led: LedRef): string | undefined {
    const found = this.info.leds.find(({ name, pin }) =>
      typeof led === 'string' ? sameName(name, led) : pin === led,
    );
    return found && labelOf(found);
  }

  /** Whether a command for this LED gets an answer when it goes to a group. */
  offers(led: LedRef): boolean {
    return this.labelFor(led) !== undefined || (typeof led === 'number' && this.info.claimable.includes(led));
  }

  declares(alert: string): boolean {
    return this.info.alerts?.some((name) => sameName(name, alert)) ?? false;
  }

  /** Whether the alert is declared, or raised on one of its LEDs. */
  knows(alert: string): boolean {
    const raised = this.inventory.leds.flatMap(({ alerts }) => alerts);
    return this.declares(alert) || raised.some((name) => sameName(name, alert));
  }
}
