import type { Agent } from '../../agent/agent.ts';
import type { Led } from '../../agent/led.ts';
import type { Dispatcher, Message } from '../../protocol/dispatcher.ts';
import { statePayload } from '../../protocol/payloads.ts';
import type { ResultPayload } from '../../protocol/reports.ts';
import type { Log } from '../../util/log.ts';
import { ruleFor } from './rules.ts';

/**
 * The order for retained commands, which have none: profiles, then what clears, then the rest, a group's before
 * the agent's own. A profile is deleted last, when nothing plays it any more.
 */
export function inOrder<M extends Message>(retained: readonly M[], dispatcher: Dispatcher): M[] {
  const ranked = retained.flatMap((message) => {
    const route = dispatcher.route(message.topic);
    if (!route) return [];
    const empty = message.payload.length === 0;
    const clears = empty || (route.kind === 'declared' && route.name === undefined);
    const stage = route.kind === 'profile' ? (empty ? 3 : 0) : clears ? 1 : 2;
    return { message, rank: 2 * stage + (route.group ? 0 : 1) };
  });
  // By topic, the outcome is at least the same each time.
  ranked.sort((a, b) => a.rank - b.rank || (a.message.topic < b.message.topic ? -1 : 1));
  return ranked.map(({ message }) => message);
}

/** Applies retained commands as the desired state. The pins show only the outcome, so a state that they confirm keeps its phase. */
export function replay(
  retained: readonly Message[],
  agent: Agent,
  dispatcher: Dispatcher,
  log: Log,
): ResultPayload[] {
  const before = new Map(agent.leds.all.map((led) => [led.ref, describe(led)]));
  const results: ResultPayload[] = [];
  agent.together(() => {
    for (const message of inOrder(retained, dispatcher)) {
      const result = dispatcher.dispatch(message, {
        vet: (command) => {
          const desired = ruleFor(command).ifUnknown(command, agent);
          if (!desired)
            log.info(`the retained command on ${message.topic} is an event, not a state: it is not replayed`);
          return desired;
        },
      });
      if (result) results.push(result);
    }
    for (const led of agent.leds.all) {
      const [was, is] = [before.get(led.ref) ?? 'off', describe(led)];
      if (was !== is)
        log.info(`a retained command overrides the state of ${led.label}: it was ${was}, and is ${is}`);
    }
  });
  return results;
}

function describe(led: Led): string {
  const { base, brightness, color } = statePayload(led);
  const alerts = led.layers.alerts.map(
    ({ name, pattern }) => `under ${name || 'an alert'} (${pattern.name})`,
  );
  return [base, brightness && `at ${brightness}`, color && `in ${Object.values(color)}`, ...alerts]
    .filter(Boolean)
    .join(' ');
}
