/** Makes what the agent publishes. reports.ts describes each payload. */
import type { Agent } from '../agent/agent.ts';
import { MAX_ALERTS, OFFLINE } from '../agent/layers.ts';
import type { Led } from '../agent/led.ts';
import { MAX_PAYLOAD_BYTES } from '../parse/payload.ts';
import { isSteady, OFF, type Pattern } from '../render/pattern.ts';
import { NO_EFFECT } from './light-effect.ts';
import { colorModeOf } from './light-state.ts';
import type { Identity, InfoPayload, LedAddress, LedInfo, ProfilePayload, StatePayload } from './reports.ts';

/** How an alert is called in public. The unnamed one is null. */
export function alertLabel(name: string | undefined): string | null {
  return name === OFFLINE ? 'offline' : name || null;
}

function addressOf({ spec, pin, light }: Led): LedAddress {
  return { pin: pin ?? null, name: spec.name ?? null, ...light.address };
}

export function statePayload(led: Led): StatePayload {
  const { pattern, brightness, color, colors, fill } = led.showing;
  const { alerts } = led.layers;
  const state: StatePayload = {
    state: pattern === OFF ? 'OFF' : 'ON',
    mode: pattern.name,
    base: led.layers.lasting.pattern.name,
    alert: alertLabel(alerts[0]?.name),
    alerts: alerts.flatMap(({ name }) => alertLabel(name) ?? []),
    acknowledged: alerts[0]?.acknowledged || undefined,
    ...addressOf(led),
    effect: isSteady(pattern) ? NO_EFFECT : pattern.name,
    color_mode: colorModeOf(led),
    brightness: led.dimmable || led.rgb ? brightness : undefined,
    color: led.rgb ? color : undefined,
    colors,
    fill,
    night: led.reduced || undefined,
  };
  const { fault } = led;
  if (fault === undefined) return state;
  return { ...state, state: null, mode: null, effect: null, error: { code: 'write_failed', message: fault } };
}

function ledInfo(led: Led): LedInfo {
  const { dimmable, rgb } = led;
  return { ...addressOf(led), driver: led.spec.wiring.driver, level: led.level, dimmable, rgb };
}

export function infoPayload(
  { hardware, leds, declared, night, options, attention, faults }: Agent,
  identity: Identity,
): InfoPayload {
  const { cycleMs, ...limits } = options.limits;
  return {
    ...identity,
    backend: hardware.backend,
    simulated: hardware.backend === 'simulator',
    backend_reason: hardware.reason,
    board: hardware.board,
    leds: leds.all.map(ledInfo),
    claimable: leds.claimable,
    alerts: declared.all.map(({ name }) => name),
    attention,
    faults,
    night: night?.active,
    limits: { ...limits, cycle_ms: cycleMs, alerts: MAX_ALERTS, payload_bytes: MAX_PAYLOAD_BYTES },
  };
}

export function profilePayload({ name, durationsMs, repeat, smooth, colors }: Pattern): ProfilePayload {
  return {
    name,
    durations_ms: durationsMs,
    repeat: repeat === Infinity ? 'infinite' : repeat,
    smooth,
    colors,
  };
}
