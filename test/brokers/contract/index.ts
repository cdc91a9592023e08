import { describe } from 'vitest';
import { scenarios } from '../../e2e/scenarios.ts';
import { agentContract } from './agent.ts';
import { commandsContract } from './commands.ts';

/**
 * All that must hold on a broker. Its `start` gives an empty one: a `url`, and a `confinedUrl` whose login may
 * use only `embled/#`.
 */
export function contract(broker) {
  scenarios(broker);
  // The scenarios run on the default settings, and the rest on those that the manual advises.
  const advised = broker.retainedToWildcards === false ? { retained_wait_ms: 0 } : {};
  describe(`the agent on ${broker.name}`, () => agentContract(broker, advised));
  describe(`the commands on ${broker.name}`, () => commandsContract(broker, advised));
}
