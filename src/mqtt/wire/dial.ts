import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import type { IClientOptions, MqttClient } from 'mqtt';
import { socketHost } from '../../util/net.ts';

// An import would first scan the package's CommonJS for its exports, which takes 40 ms of the start.
const { connect } = createRequire(import.meta.url)('mqtt') as typeof import('mqtt');

export type Protocol = '5' | '3.1.1';

/** The expiry of a session that never ends. */
export const FOR_EVER_S = 0xffff_ffff;

/** Where a broker is, and how to get in. */
export interface Endpoint {
  /** Holds no password, so that it can be logged. */
  readonly url: string;
  /** The rest of a WebSocket URL, which may hold a token. */
  readonly query?: string;
  /** With none, 5 is tried first. */
  readonly protocol?: Protocol;
  /** Set for the embedded broker, which cannot announce its limit. */
  readonly embedded?: { readonly maxPacketBytes: number };
  readonly username?: string;
  readonly password?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** Makes one attempt to connect. The client never reconnects, so it never holds stale messages. */
export function dial(endpoint: Endpoint, options: IClientOptions = {}): MqttClient {
  const { url, query = '', username, password, ca, cert, key } = endpoint;
  const client = connect({
    ...addressOf(new URL(url + query)),
    ...{ username, password, ca, cert, key },
    reconnectPeriod: 0,
    connectTimeout: 5000,
    resubscribe: false,
    // The cache is 65,536 buffers, built at the first packet.
    writeCache: false,
    ...options,
  });
  // Without this, a reply waits 40 ms for the acknowledgement of the packet before it. WebSockets set it themselves.
  if (client.stream instanceof Socket) client.stream.setNoDelay();
  return client;
}

/** Given a URL, MQTT.js reads it with `url.parse()`, for which Node 24 prints a warning. */
function addressOf({ protocol, hostname, port, pathname, search, searchParams }: URL): IClientOptions {
  // Only a WebSocket's host goes back into a URL, where IPv6 needs its brackets.
  const host = protocol.startsWith('ws') ? hostname : socketHost(hostname);
  return {
    protocol: protocol.slice(0, -1) as IClientOptions['protocol'],
    host,
    hostname: host,
    port: Number(port) || undefined,
    path: pathname + search,
    query: Object.fromEntries(searchParams),
  };
}
