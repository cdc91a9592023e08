/** What the parts of the agent take, worked out from the settings. */
import { homedir, hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { wiringOf } from '../agent/button.ts';
import type { AgentOptions } from '../agent/options.ts';
import type { Hardware } from '../hardware/hardware.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import type { HardwareOptions } from '../hardware/select.ts';
import { deriveId, newInstance } from '../protocol/identity.ts';
import type { Identity } from '../protocol/reports.ts';
import type { Claimant } from '../store/origin.ts';
import { VERSION } from '../util/version.ts';
import type { Settings } from './schema.ts';
import { secretOf } from './secrets.ts';

export function withHostname(template: string): string {
  return template.replaceAll('{hostname}', hostname().replace(/[/+#]/g, '-'));
}

export function stateDirOf({ state_dir }: Settings): string {
  return state_dir ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'embled');
}

/** Named after the base topic as written, so that two agents can share a folder and a renamed host keeps its state. */
export function stateFileOf(settings: Settings): string {
  return join(stateDirOf(settings), `${encodeURIComponent(settings.mqtt.base_topic)}.json`);
}

export function agentOptions({
  leds,
  profiles,
  alerts,
  night,
  limits,
  offline_after_ms,
}: Settings): AgentOptions {
  const { cycle_ms: cycleMs, ...counts } = limits;
  return { leds, profiles, alerts, night, limits: { ...counts, cycleMs }, offlineAfterMs: offline_after_ms };
}

export function hardwareOptions(settings: Settings): HardwareOptions {
  const { backend, chip, leds, strips, acknowledge } = settings;
  const wirings = [
    ...leds.map((led) => led.wiring),
    ...(acknowledge?.button ? [wiringOf(acknowledge.button)] : []),
  ];
  return { backend, chip, strips, wirings, stateDir: stateDirOf(settings) };
}

export function claimantOf(settings: Settings): Claimant {
  const { file, leds, mqtt } = settings;
  return {
    path: stateFileOf(settings),
    baseTopic: mqtt.base_topic,
    settings: file === undefined ? null : resolve(file),
    // A few are enough to know an agent by.
    places: leds.slice(0, 32).map(({ wiring }) => lightOf(wiring).place),
  };
}

/** `seed` is the first base topic that the agent had. */
export function identityOf(settings: Settings, seed = settings.mqtt.base_topic): Identity {
  const { mqtt, name, id = deriveId(seed) } = settings;
  return {
    id: withHostname(id),
    name: withHostname(name ?? 'embled {hostname}'),
    version: VERSION,
    instance: newInstance(),
    client_id: withHostname(mqtt.client_id ?? `embled-${id}`),
    groups: [...new Set(mqtt.groups.map(withHostname))],
  };
}

export function hasPage({ web }: Settings, { backend }: Hardware): boolean {
  return web.enabled ?? backend === 'simulator';
}

export function webTokenOf(settings: Settings): string | undefined {
  return secretOf(settings, 'web.token', settings.web.token, settings.web.token_file);
}
