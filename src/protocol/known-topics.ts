/** The topics of an agent by name, for where a wildcard is of no use: on some brokers, and to clear them. */
import type { Agent } from '../agent/agent.ts';
import type { LedRef } from '../agent/command.ts';
import type { Dispatcher, Message } from './dispatcher.ts';
import { lightTopic } from './light-state.ts';
import { type InfoPayload, type LedAddress, readReport } from './reports.ts';
import { type Inventory, Topics } from './topics.ts';

/** What an LED goes by in topics. */
export function refsOf({ name, pin }: Partial<Pick<LedAddress, 'name' | 'pin'>>): LedRef[] {
  return [name, pin].filter((ref) => ref !== null && ref !== undefined);
}

/** Where the agent of this `info` retains the states of its LEDs, and of their lights in Home Assistant. */
export function stateTopicsOf(topics: Topics, { leds }: InfoPayload): string[] {
  const names = new Set(leds.map(({ name }) => name?.toLowerCase()));
  const isLed = (level: string): boolean => names.has(level.toLowerCase());
  return leds.flatMap((led) => [
    ...refsOf(led).map((ref) => topics.state(ref)),
    lightTopic(topics, { ...led, ref: led.name ?? Number(led.pin) }, isLed),
  ]);
}

function inventoryOf({ leds, profiles, declared }: Agent): Inventory {
  const isLevel = (name: string): boolean => name !== '' && !name.includes('/');
  const claimed = leds.all.map(({ spec, pin, layers }) => ({
    refs: refsOf({ name: spec.name, pin }),
    alerts: layers.alerts.map(({ name }) => name).filter(isLevel),
  }));
  return {
    leds: [...claimed, { refs: leds.claimable, alerts: [] }],
    profiles: profiles.own.map(({ name }) => name),
    declared: declared.all.map(({ name }) => name),
  };
}

export interface KnownOptions {
  readonly agent: Agent;
  readonly dispatcher: Dispatcher;
  readonly topics: Topics;
  readonly groups: readonly string[];
  /** Topics on which a retained command has been heard. */
  readonly remembered: () => Iterable<string>;
}

/** The topics that a running agent can name, under its base topic and its groups. */
export class KnownTopics {
  readonly #options: KnownOptions;
  readonly #bases: readonly Topics[];

  constructor(options: KnownOptions) {
    this.#options = options;
    this.#bases = [options.topics, ...options.groups.map((group) => new Topics(group))];
  }

  /** Where a command or an old state may be retained, given what has been found so far. */
  topics(found: Iterable<Message>): string[] {
    const { agent, remembered } = this.#options;
    const messages = [...found];
    const known = inventoryOf(agent);
    const profiles = [...known.profiles, ...messages.flatMap((each) => this.#unknownModeIn(each) ?? [])];
    const commands = this.#bases.flatMap((base) => base.commandsOf({ ...known, profiles }));
    const states = messages.flatMap((each) => this.#statesListedIn(each));
    return [...new Set([...commands, ...states, ...remembered()])].filter((topic) => !/[+#]/.test(topic));
  }

  /** The command topics that a filter ending in `#` takes without a further level. */
  parents(): string[] {
    return this.#bases.flatMap((base) => base.parents);
  }

  /** The command filters for LEDs that have a dot in their name. */
  dotted(): string[] {
    const refs = inventoryOf(this.#options.agent).leds.flatMap((led) => led.refs);
    const names = refs.filter((ref) => String(ref).includes('.'));
    return this.#bases.flatMap((base) => names.flatMap((name) => base.filtersOf(name)));
  }

  /** A mode that the agent does not know may be a profile that is retained too. */
  #unknownModeIn(message: Message): string | undefined {
    const { agent, dispatcher } = this.#options;
    const command = dispatcher.read(message);
    const mode = command && 'show' in command ? command.show?.mode : undefined;
    return typeof mode === 'string' && !agent.profiles.find(mode) ? mode : undefined;
  }

  /** Our `info` of an earlier time names the LEDs that there were then. */
  #statesListedIn({ topic, payload }: Message): string[] {
    const { topics } = this.#options;
    const former = topic === topics.info ? readReport('info', payload) : undefined;
    return former?.leds.flatMap(refsOf).map((ref) => topics.state(ref)) ?? [];
  }
}
