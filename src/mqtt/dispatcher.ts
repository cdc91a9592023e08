import type { Agent } from '../agent/agent.ts';
import type { Command } from '../agent/command.ts';
import { Refusal } from '../agent/refusal.ts';
import { type CommandId, decodePayload, idOf } from '../parse/payload.ts';
import type { Log } from '../util/log.ts';
import { readCommand } from './commands.ts';
import type { ResultPayload } from './payloads.ts';
import type { Route, Topics } from './topics.ts';

export interface Message {
  readonly topic: string;
  readonly payload: Uint8Array;
}

/** Turns messages into commands for the agent, and what becomes of them into results. */
export class Dispatcher {
  readonly #agent: Agent;
  readonly #log: Log;
  readonly #own: Topics;
  /** Longest first, as one base topic may lie below another. */
  readonly #bases: readonly Topics[];

  constructor(agent: Agent, own: Topics, groups: readonly Topics[], log: Log) {
    this.#agent = agent;
    this.#log = log;
    this.#own = own;
    this.#bases = [own, ...groups].sort((a, b) => b.base.length - a.base.length);
  }

  get filters(): string[] {
    return this.#bases.flatMap((base) => base.commandFilters);
  }

  /** Undefined if the topic is no command's, or a group's for an LED that this agent lacks. */
  route(topic: string): Route | undefined {
    for (const base of this.#bases) {
      const route = base.route(topic, base !== this.#own);
      if (route)
        return route.group && 'led' in route && !this.#agent.leds.offers(route.led) ? undefined : route;
    }
    return undefined;
  }

  /** Carries out a message, or as much of it as `vet` lets through. Never throws. */
  dispatch(message: Message, vet?: (command: Command) => Command | undefined): ResultPayload | undefined {
    const { topic } = message;
    const route = this.route(topic);
    if (!route) return undefined;
    let id: CommandId | undefined;
    try {
      const payload = decodePayload(message.payload);
      id = idOf(payload);
      const asked = readCommand(route, payload, this.#agent.leds);
      const command = asked && vet ? vet(asked) : asked;
      return command && { ok: true, topic, id, name: this.#agent.apply(command) };
    } catch (error) {
      if (error instanceof Refusal) {
        this.#log.warn(`refused ${topic}: ${error.message}`);
        return { ok: false, topic, id, error: { code: error.code, message: error.message } };
      }
      this.#log.error(`failed on ${topic}: ${error instanceof Error ? error.stack : error}`);
      return {
        ok: false,
        topic,
        id,
        error: { code: 'internal_error', message: "a bug in embled: see the agent's log" },
      };
    }
  }
}
