/** How each kind of command fares when it did not come live. A new rule about replays or the queue goes here. */
import type { Agent } from '../../agent/agent.ts';
import type { Command } from '../../agent/command.ts';
import { isEndless, TOGGLE } from '../../render/pattern.ts';
import { now } from '../../util/clock.ts';
import type { Memory } from '../memory/memory.ts';

/** After an outage this short, a flash is still worth showing. */
const BLIP_MS = 10_000;
/** Brokers count a message's expiry in whole seconds. */
const ROUNDING_MS = 1000;

/** How long the effect of a command lasts. */
export interface Span {
  readonly lifetimeMs: number;
  /** It has a `ttl_ms`, and so says that something is true for that long and no longer. */
  readonly hasTtl: boolean;
}

interface Rule<C extends Command> {
  /**
   * The part of it that applies if it is a replay that may have counted before, because the ledger's verdict is
   * `unknown` or no ledger is asked. An event gives nothing.
   */
  ifUnknown(command: C, agent: Agent): Command | undefined;
  /**
   * The time from which it counts if it was sent during an outage, because it was queued or its verdict is
   * `changed`. That is its arrival, the start of the outage, or what `startOf` makes of its span.
   */
  readonly ifMissed: 'arrival' | 'outage' | ((command: C, agent: Agent) => Span);
}

const whole = (command: Command): Command => command;
const nothing = (): undefined => undefined;
const ifLasting = (command: Command, agent: Agent): Command | undefined =>
  agent.lifetimeOf(command) === Infinity ? command : undefined;

const RULES: { readonly [Kind in Command['kind']]: Rule<Extract<Command, { kind: Kind }>> } = {
  show: {
    ifUnknown: (command, agent) =>
      command.show.mode === TOGGLE || command.show.restore ? undefined : ifLasting(command, agent),
    ifMissed: (command, agent) => ({
      lifetimeMs: agent.lifetimeOf(command),
      hasTtl: command.show.ttlMs !== undefined,
    }),
  },
  raise: {
    ifUnknown: ifLasting,
    ifMissed: (command, agent) => {
      const spec = agent.declared.find(command.alert);
      const plan = spec ? agent.declared.plan(spec, command.show, 0) : [];
      return {
        lifetimeMs: agent.lifetimeOf(command),
        hasTtl: plan.some(({ show }) => show.ttlMs !== undefined),
      };
    },
  },
  define: {
    ifUnknown: (command) => (isEndless(command.rhythm) ? command : definitionIn(command)),
    ifMissed: ({ led, rhythm }, agent) => ({
      lifetimeMs:
        led === undefined ? Infinity : agent.lifetimeOf({ kind: 'show', led, show: { mode: rhythm } }),
      hasTtl: false,
    }),
  },
  clear: { ifUnknown: whole, ifMissed: 'arrival' },
  dismiss: { ifUnknown: whole, ifMissed: 'arrival' },
  delete: { ifUnknown: whole, ifMissed: 'arrival' },
  'clear-all': { ifUnknown: nothing, ifMissed: 'arrival' },
  // It concerns only what was active before the outage, as nobody can have seen the rest.
  acknowledge: { ifUnknown: nothing, ifMissed: 'outage' },
  // It lapses at the next start or end of the night, which may have come during the outage.
  night: { ifUnknown: whole, ifMissed: 'outage' },
};

export const ruleFor = (command: Command): Rule<Command> => RULES[command.kind] as Rule<Command>;

/** Only the part of a command that defines a named profile, without playing it. */
export function definitionIn(command: Command): Command | undefined {
  return command.kind === 'define' && command.name !== undefined ? { ...command, led: undefined } : undefined;
}

/**
 * The time from which a command counts that ends by itself, and waited at the broker. MQTT does not tell when
 * it was sent. `expiryS` is what was left of its message's expiry, if the sender gave it one.
 */
export function startOf(
  { lifetimeMs, hasTtl, expiryS }: Span & { readonly expiryS?: number },
  { heardAt, lostAt }: Pick<Memory, 'heardAt' | 'lostAt'>,
): number {
  if (!hasTtl) return expiryS !== undefined || now() - lostAt <= BLIP_MS ? now() : heardAt;
  // An expiry that is longer than the `ttl_ms` tells nothing of it.
  if (expiryS === undefined || expiryS * 1000 > lifetimeMs) return heardAt;
  return Math.max(heardAt, now() + expiryS * 1000 - ROUNDING_MS - lifetimeMs);
}
