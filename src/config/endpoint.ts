import { unescape as percentDecode } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import type { BrokerOptions } from '../broker/broker.ts';
import type { ConnectionOptions } from '../mqtt/parts.ts';
import type { Endpoint } from '../mqtt/wire/dial.ts';
import { localAuthority, publicUrl } from '../util/net.ts';
import { messageOf } from '../util/words.ts';
import { mistakeIn } from './checks.ts';
import type { Settings } from './schema.ts';
import { contentOf, secretOf } from './secrets.ts';

/** A missing password or certificate file is a mistake in the settings now, and only an outage later. */
export function connectionOptions(settings: Settings): ConnectionOptions {
  const { keepalive_s, retained_commands, clean_session, retained_wait_ms } = settings.mqtt;
  const endpoints = (): Endpoint[] => endpointsOf(settings);
  endpoints();
  return {
    endpoints,
    keepaliveS: keepalive_s,
    retainedCommands: retained_commands,
    cleanSession: clean_session,
    retainedWaitMs: retained_wait_ms,
  };
}

export function brokerOptions(settings: Settings): BrokerOptions {
  const { host, port, username, password, password_file, max_packet_bytes } = settings.broker;
  const secret = secretOf(settings, 'broker.password', password, password_file);
  const login = username && secret ? { username, password: secret } : undefined;
  return { host, port, login, maxPacketBytes: max_packet_bytes };
}

/** The brokers that the agent and the commands connect to. Reads the password and certificate files. */
export function endpointsOf(settings: Settings): [Endpoint, ...Endpoint[]] {
  const { url, urls } = settings.mqtt;
  if (url === undefined) {
    const { host, port, login, maxPacketBytes } = brokerOptions(settings);
    return [
      {
        url: `mqtt://${localAuthority(host, port)}`,
        protocol: '3.1.1',
        embedded: { maxPacketBytes },
        ...login,
      },
    ];
  }
  // A program may have put in a URL of its own.
  const others = urls[0] === url ? urls.slice(1) : [];
  return [endpointAt(url, settings), ...others.map((other) => endpointAt(other, settings))];
}

function endpointAt(address: string, settings: Settings): Endpoint {
  const { mqtt } = settings;
  const url = new URL(address);
  return {
    url: publicUrl(url),
    query: url.search,
    protocol: mqtt.protocol === 'auto' ? undefined : mqtt.protocol,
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
