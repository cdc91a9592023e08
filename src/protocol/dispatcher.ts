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
import { doubtAbout, missingAlert } from './warnings.ts';

const MOST_TOPICS = 512;
const MOST_PAYLOADS_A_TOPIC = 8;

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
}

interface Reading {
  id?: CommandId;
  command?: Command;
  warning?: string;
}

/** A command topic that has been heard, and what its latest payloads meant. */
interface Heard {
  readonly route: Route;
  readonly readings: Memo<Reading>;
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
  /**
   * Automations repeat themselves. With the cold caches of a process that has just woken, a known JSON command
   * reaches its pin in 33 µs, not 100, and a bare mode in 21 µs, not 54. A known topic alone saves 7 µs.
   */
  readonly #heard = new Memo<Heard>(MOST_TOPICS);
  readonly #warned = new Once();

  constructor(agent: Agent, own: Topics, groups: readonly Topics[], log: Log) {
    this.#agent = agent;
    this.#log = log;
    this.#own = own;
    this.#bases = [own, ...groups].sort((a, b) => b.base.length - a.base.length);
    // What a message means can depend on what an LED can do.
    agent.on('catalog', () => this.#heard.clear());
  }

  get filters(): string[] {
    return this.#bases.flatMap((base) => base.commandFilters);
  }

  get optionalFilters(): Topics['optionalFilters'] {
    return this.#bases.flatMap((base) => base.optionalFilters);
  }

  /** Undefined if the topic is no command's, or a group's for something that this agent lacks. */
  route(topic: string): Route | undefined {
    return this.#heardOn(topic)?.route;
  }

  /** Whether the topic is a command's for something that this agent has. */
  serves(topic: string): boolean {
    const route = this.route(topic);
    return route !== undefined && handlerOf(route).has(route, this.#agent);
  }

  /** The command that a message makes, unless it makes none or cannot be read. Changes nothing. */
  read(message: Message): Command | undefined {
    try {
      return this.#read(message, {}).command;
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  /** Carries out a message. Never throws. */
  dispatch(message: Message, { at, vet }: DispatchOptions = {}): ResultPayload | undefined {
    const { topic } = message;
    let reading: Reading = {};
    try {
      reading = this.#read(message, reading);
      const asked = reading.command;
      const command = asked && vet ? vet(asked) : asked;
      if (!command) return undefined;
      const { id } = reading;
      const warning = reading.warning ?? (id === undefined ? undefined : missingAlert(command, this.#agent));
      const name = this.#agent.apply(command, at);
      if (reading.warning) this.#warnOnce(`${topic}: ${reading.warning}`);
      return { ok: true, topic, id, name, warning };
    } catch (error) {
      const { code, message } = this.#refusalFor(error, topic);
      return { ok: false, topic, id: reading.id, error: { code, message } };
    }
  }

  #heardOn(topic: string): Heard | undefined {
    const heard = this.#heard.get(topic) ?? this.#learn(topic);
    if (!heard?.route.group) return heard;
    return handlerOf(heard.route).has(heard.route, this.#agent) ? heard : undefined;
  }

  #learn(topic: string): Heard | undefined {
    for (const base of this.#bases) {
      const route = base.route(topic, base !== this.#own);
      if (!route) continue;
      const heard = { route, readings: new Memo<Reading>(MOST_PAYLOADS_A_TOPIC) };
      this.#heard.set(topic, heard);
      return heard;
    }
    return undefined;
  }

  /** Unless the message is known, it fills in `reading` as far as it gets, so that a refusal can still echo the id. */
  #read({ topic, payload }: Message, reading: Reading): Reading {
    const heard = this.#heardOn(topic);
    if (!heard) return reading;
    const { route, readings } = heard;
    // In Latin-1, each byte is one character.
    const bytes = payload.toString('latin1');
    const known = readings.get(bytes);
    if (known) return known;

    const content = decodePayload(payload);
    reading.id = idOf(content);
    reading.command = handlerOf(route).read(route, content, this.#agent, (warning) => {
      reading.warning = warning;
    });
    reading.warning ??= reading.command && doubtAbout(reading.command);
    // A message with an id does not come twice.
    if (reading.id === undefined) readings.set(bytes, reading);
    return reading;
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
