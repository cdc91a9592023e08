import type { Link } from '../mqtt/link.ts';
import { type DeviceOptions, deviceConfig, discoveryTopic } from './device.ts';
import { stepsFrom } from './former.ts';
import { publishLights } from './lights.ts';

export interface DiscoveryOptions extends DeviceOptions {
  readonly link: Link;
  readonly prefix: string;
}

const FEATURE = 'Home Assistant discovery';
/** Home Assistant's default, whatever its discovery prefix. */
const BIRTH_TOPIC = 'homeassistant/status';
/** Home Assistant goes through every entity at each discovery, so changes within this time go out as one. */
const PAUSE_MS = 1000;

/** Keeps Home Assistant's picture of the agent current. */
export function announceToHomeAssistant(options: DiscoveryOptions): void {
  const { agent, link, topics, identity, prefix } = options;
  const topic = discoveryTopic(prefix, identity.id);
  const clearFormerLights = publishLights(agent, link, topics, FEATURE);
  let pause: NodeJS.Timeout | undefined;
  let changed = false;

  /** Called as the discovery is sent, which begins a pause. */
  function payload(): string {
    changed = false;
    clearTimeout(pause);
    pause = setTimeout(endPause, PAUSE_MS).unref();
    return JSON.stringify(deviceConfig(options));
  }

  function endPause(): void {
    pause = undefined;
    if (changed) link.outbox.refresh(topic);
    // Only now, as Home Assistant logs an empty state on a topic that it still reads.
    else clearFormerLights();
  }

  function replace(formerPayload: Uint8Array): void {
    const steps = stepsFrom(String(formerPayload), deviceConfig(options));
    // At once, as the outbox is about to clear the state of an LED that is gone, which Home Assistant cannot read.
    for (const step of steps) link.outbox.sendFirst(topic, JSON.stringify(step));
    if (steps.length > 0) link.outbox.repeat(topic);
  }

  link.outbox.retain(topic, payload, FEATURE);
  agent.on('catalog', () => {
    changed = true;
    if (!pause) link.outbox.refresh(topic);
  });
  link.listen({ filter: topic, feature: FEATURE, once: true }, (former) => replace(former.payload));
  for (const filter of new Set([BIRTH_TOPIC, `${prefix}/status`])) {
    link.listen({ filter, feature: "hearing of Home Assistant's start", qos: 0 }, (birth, replayed) => {
      if (!replayed && String(birth.payload) === 'online') link.outbox.repeat(topic);
    });
  }
}
