import type { Agent } from '../agent/agent.ts';
import type { Command } from '../agent/command.ts';
import { Refusal } from '../agent/refusal.ts';
import { type CommandId, decodePayload, idOf } from '../parse/payload.ts';
import type { Log } from '../util/log.ts';
import { Once } from '../util/once.ts';
import { stackOf } from '../util/words.ts';
import { handlerOf } from './commands.ts';
import { Memo } from './memo.ts';
import type { ResultPayload } from './reports.ts';
import type { Route, Topics } from './topics.ts';
import { doubtAbout, nothingToClear } from './warnings.ts';

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  /** Whether its sender had it retained, where the broker tells. */
  readonly retain?: boolean;
}

interface Reading {
  id?: CommandId;
  command?: Command;
  warning?: string;
}

export interface DispatchOptions {
  /** The time as of which the command counts, on the agent's clock. Default: now. */
  readonly at?: number;
  /** Gives what is to be carried out of the command, if anything. It may throw a Refusal. */
  readonly vet?: (command: Command) => Command | undefined;
}

/** Turns messages into commands for the agent, and what becomes of them into results. */
export class Dispatcher {
  readonly #agent: Agent;
  readonly #log: Log;
  readonly #own: Topics;
  /** Longest first, as one base topic may lie below another. */
  readonly #bases: readonly Topics[];
  /** Automations repeat themselves, and reading a message takes twice as long as carrying it out. */
  readonly #readings = new Memo<Reading>();
  readonly #warned = new Once();

  constructor(agent: Agent, own: Topics, groups: readonly Topics[], log: Log) {
    this.#agent = agent;
    this.#log = log;
    this.#own = own;
    this.#bases = [own, ...groups].sort((a, b) => b.base.length - a.base.length);
    // What a message means can depend on what an LED can do.
    agent.on('catalog', () => this.#readings.clear());
  }

  get filters(): string[] {
    return this.#bases.flatMap((base) => base.commandFilters);
  }

  get optionalFilters(): Topics['optionalFilters'] {
    return this.#bases.flatMap((base) => base.optionalFilters);
  }

  /** Undefined if the topic is no command's, or a group's for something that this agent lacks. */
  route(topic: string): Route | undefined {
    for (const base of this.#bases) {
      const route = base.route(topic, base !== this.#own);
      if (route) return !route.group || handlerOf(route).has(route, this.#agent) ? route : undefined;
    }
    return undefined;
  }

  /** Whether the topic is a command's for something that this agent has. */
  serves(topic: string): boolean {
    const route = this.route(topic);
    return route !== undefined && handlerOf(route).has(route, this.#agent);
  }

  /** The command that a message makes, unless it makes none or cannot be read. Changes nothing. */
  read(message: Message): Command | undefined {
    try {
      return this.#read(message, {});
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  /** Carries out a message. Never throws. */
  dispatch(message: Message, { at, vet }: DispatchOptions = {}): ResultPayload | undefined {
    const { topic, payload } = message;
    const reading = this.#readings.get(topic, payload) ?? {};
    try {
      const asked = reading.command ?? this.#read(message, reading);
      const command = asked && vet ? vet(asked) : asked;
      if (!command) return undefined;
      const { id } = reading;
      const warning =
        reading.warning ?? (id === undefined ? undefined : nothingToClear(command, this.#agent));
      const name = this.#agent.apply(command, at);
      if (reading.warning) this.#warnOnce(`${topic}: ${reading.warning}`);
      return { ok: true, topic, id, name, warning };
    } catch (error) {
      const { code, message } = this.#refusalFor(error, topic);
      return { ok: false, topic, id: reading.id, error: { code, message } };
    }
  }

  /** Fills in the reading as far as it gets, so that a refusal can still echo the id. */
  #read({ topic, payload }: Message, reading: Reading): Command | undefined {
    const route = this.route(topic);
    if (!route) return undefined;
    const content = decodePayload(payload);
    reading.id = idOf(content);
    const command = handlerOf(route).read(route, content, this.#agent, (warning) => {
      reading.warning = warning;
    });
    if (!command) return undefined;
    reading.command = command;
    reading.warning ??= doubtAbout(command);
    // A message with an id does not come twice.
    if (reading.id === undefined) this.#readings.set(topic, payload, reading);
    return command;
  }

  #warnOnce(warning: string): void {
    if (this.#warned.isFirst(warning)) this.#log.warn(warning);
  }

  #refusalFor(error: unknown, topic: string): Refusal {
    if (error instanceof Refusal) {
      this.#log.warn(`refused ${topic}: ${error.message}`);
      return error;
    }
    this.#log.error(`failed on ${topic}: ${stackOf(error)}`);
    return new Refusal('internal_error', "a bug in embled: see the agent's log");
  }
}
