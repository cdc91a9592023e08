import type { Agent } from '../agent/agent.ts';
import type { Night } from '../agent/night.ts';
import type { StripSpec } from '../hardware/pixels/spec.ts';
import { spellHours } from '../parse/time.ts';
import { profilePayload } from '../protocol/payloads.ts';
import type { Catalog, NightView, StripView } from './page/wire.ts';
import type { Subject } from './subject.ts';

export function catalogOf({ agent, link, topics, name, strips, buttonPin }: Subject): Catalog {
  const { hardware, leds, profiles, night, options } = agent;
  const { backend, board } = hardware;
  const { defined } = profiles;
  return {
    name,
    base_topic: topics.base,
    hardware: backend === 'simulator' ? null : `${board ?? 'This machine'} · ${backend}`,
    broker_connected: link.online,
    cycle_ms: options.limits.cycleMs,
    modes: profiles.all.map((each) => ({ ...profilePayload(each), deletable: defined.includes(each) })),
    claimable: leds.claimable.map((pin) => ({ pin, dimmable: canDim(agent, pin) })),
    strips: strips.map((strip) => stripView(strip, agent)),
    night: night ? nightView(night) : null,
    button_pin: (hardware.press && buttonPin) ?? null,
  };
}

/** Resolving a free pin tries its wiring, and claims nothing. */
function canDim({ leds }: Agent, pin: number): boolean {
  try {
    return leds.resolve(pin, { driver: 'pwm' }).dimmable;
  } catch {
    return false;
  }
}

function stripView({ name, type, count }: StripSpec, agent: Agent): StripView {
  const leds = agent.leds.all.flatMap(({ ref, light: { address } }) =>
    address.strip === name ? { ref: String(ref), pixels: address.pixels ?? [] } : [],
  );
  return { name, type, count, leds };
}

function nightView({ active, spec: { brightness, exceptPriority, hours } }: Night): NightView {
  return {
    active,
    brightness,
    except_priority: exceptPriority,
    hours: hours ? spellHours(hours) : null,
  };
}
