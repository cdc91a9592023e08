/** What the parts of the agent take, worked out from the settings. */
import { homedir, hostname } from 'node:os';
import { join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import type { AgentOptions } from '../agent/options.ts';
import type { HardwareOptions } from '../hardware/select.ts';
import type { BrokerOptions } from '../mqtt/broker.ts';
import type { Endpoint } from '../mqtt/dial.ts';
import { deriveId, type Identity, newInstance } from '../mqtt/identity.ts';
import { localAuthority } from '../util/net.ts';
import { VERSION } from '../util/version.ts';
import { messageOf } from '../util/words.ts';
import { mistakeIn } from './checks.ts';
import { readUserFile } from './file.ts';
import type { Settings } from './schema.ts';

export function withHostname(template: string): string {
  return template.replaceAll('{hostname}', hostname().replace(/[/+#]/g, '-'));
}

function stateDirOf({ state_dir }: Settings): string {
  return state_dir ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'embled');
}

/** Named after the base topic as written, so that two agents can share a folder and a renamed host keeps its state. */
export function stateFileOf(settings: Settings): string {
  return join(stateDirOf(settings), `${encodeURIComponent(settings.mqtt.base_topic)}.json`);
}

export function hardwareOptions(settings: Settings): HardwareOptions {
  const { backend, chip, leds } = settings;
  return { backend, chip, wirings: leds.map((led) => led.wiring), stateDir: stateDirOf(settings) };
}

export function agentOptions({ leds, profiles, limits, offline_after_ms }: Settings): AgentOptions {
  const { cycle_ms: cycleMs, ...counts } = limits;
  return { leds, profiles, limits: { ...counts, cycleMs }, offlineAfterMs: offline_after_ms };
}

export function identityOf({ mqtt, name, id = deriveId(mqtt.base_topic) }: Settings): Identity {
  return {
    id: withHostname(id),
    name: withHostname(name ?? 'embled {hostname}'),
    version: VERSION,
    instance: newInstance(),
    client_id: withHostname(mqtt.client_id ?? `embled-${id}`),
    groups: [...new Set(mqtt.groups.map(withHostname))],
  };
}

function contentOf(settings: Settings, key: string, path: string | undefined): string | undefined {
  try {
    return path && readUserFile(path);
  } catch (error) {
    throw mistakeIn(settings, `${key}: ${messageOf(error)}`);
  }
}

/** A secret that is given as it is, or in the file that `<key>_file` names. */
function secretOf(
  settings: Settings,
  key: string,
  value: string | undefined,
  path: string | undefined,
): string | undefined {
  const secret = value ?? contentOf(settings, `${key}_file`, path)?.replace(/\n+$/, '');
  if (secret === '') throw mistakeIn(settings, `${key}_file: ${path} is empty`);
  return secret;
}

export function webTokenOf(settings: Settings): string | undefined {
  return secretOf(settings, 'web.token', settings.web.token, settings.web.token_file);
}

export function brokerOptions(settings: Settings): BrokerOptions {
  const { host, port, username, password, password_file, max_packet_bytes } = settings.broker;
  const secret = secretOf(settings, 'broker.password', password, password_file);
  const login = username && secret ? { username, password: secret } : undefined;
  return { host, port, login, maxPacketBytes: max_packet_bytes };
}

/** The broker that the agent and the commands connect to. Reads the password and certificate files. */
export function endpointOf(settings: Settings): Endpoint {
  const { mqtt } = settings;
  if (mqtt.url === undefined) {
    const { host, port, login } = brokerOptions(settings);
    return { url: `mqtt://${localAuthority(host, port)}`, ...login };
  }
  const url = new URL(mqtt.url);
  return {
    url: `${url.protocol}//${url.host}${url.pathname}`,
    query: url.search,
    username: mqtt.username ?? (percentDecode(url.username) || undefined),
    password:
      secretOf(settings, 'mqtt.password', mqtt.password, mqtt.password_file) ??
      (percentDecode(url.password) || undefined),
    ...certificatesOf(settings),
  };
}

function certificatesOf(settings: Settings): Pick<Endpoint, 'ca' | 'cert' | 'key'> {
  const [ca, cert, key] = (['ca_file', 'cert_file', 'key_file'] as const).map((name) => {
    const pem = contentOf(settings, `mqtt.${name}`, settings.mqtt[name]);
    if (pem?.includes('-----BEGIN') === false)
      throw mistakeIn(settings, `mqtt.${name}: ${settings.mqtt[name]} is not a PEM file`);
    return pem;
  });
  try {
    if (cert) createSecureContext({ cert, key });
  } catch (error) {
    throw mistakeIn(settings, `mqtt.cert_file and mqtt.key_file are no usable pair: ${messageOf(error)}`);
  }
  return { ca, cert, key };
}
