import type { Agent } from '../../agent/agent.ts';
import type { Led } from '../../agent/led.ts';
import { profilePayload, statePayload } from '../../protocol/payloads.ts';
import { readReport } from '../../protocol/reports.ts';
import type { Topics } from '../../protocol/topics.ts';
import type { Link } from '../link.ts';

/** Keeps the broker's picture of the agent current, and tells the agent whether it has a broker. */
export function bridge(agent: Agent, link: Link, topics: Topics): void {
  const { outbox } = link;

  function publishState(led: Led): void {
    const { name } = led.spec;
    const source = (): string => JSON.stringify(statePayload(led));
    if (led.pin !== undefined) outbox.retain(topics.state(led.pin), source);
    // Not every broker takes a dot or a space in a topic.
    if (name !== undefined)
      outbox.retain(topics.state(name), source, /[. ]/.test(name) ? `the state of ${led.label}` : undefined);
  }

  const feature = 'clearing the states of LEDs that are gone';
  link.listen({ filter: topics.state('+'), feature, once: true }, ({ topic, payload }) => {
    // Other devices may keep a `state` below the same base topic.
    if (topics.isState(topic) && readReport('state', payload)) outbox.refresh(topic);
  });
  link.on('connected', () => agent.setOnline(true)).on('lost', () => agent.setOnline(false));
  agent.on('led', publishState).on('catalog', () => {
    outbox.refresh(topics.profiles);
    outbox.refresh(topics.info);
  });

  agent.setOnline(false);
  agent.leds.all.forEach(publishState);
  outbox.retain(
    topics.profiles,
    () => JSON.stringify(agent.profiles.own.map(profilePayload)),
    'the list of profiles',
  );
}
