import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import type { IClientOptions, MqttClient } from 'mqtt';
import { codeOf, messageOf } from '../util/words.ts';

// An import would first scan the package's CommonJS for its exports, which takes 40 ms of the start.
const { connect } = createRequire(import.meta.url)('mqtt') as typeof import('mqtt');

/** Where a broker is, and how to get in. */
export interface Endpoint {
  /** Holds no password, so that it can be logged. */
  readonly url: string;
  /** The rest of a WebSocket URL, which may hold a token. */
  readonly query?: string;
  readonly username?: string;
  readonly password?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** Makes one attempt to connect. The client never reconnects, so it never holds stale messages. */
export function dial(
  { url, query = '', ...credentials }: Endpoint,
  options: IClientOptions = {},
): MqttClient {
  const client = connect(url + query, {
    ...credentials,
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

const BAD_LOGIN = 4;
const NOT_AUTHORIZED = 5;

/** The cause of a failed connection, and what to check. */
export function explain(error: unknown): string {
  const code = codeOf(error);
  const message = messageOf(error).trim();
  if (code === BAD_LOGIN || code === NOT_AUTHORIZED) {
    return `the broker refused the login (${message}): check mqtt.username and mqtt.password`;
  }
  if (code === 'ECONNREFUSED')
    return 'nothing listens there (ECONNREFUSED): check mqtt.url, and that the broker runs';
  if (/^(keepalive|connack) timeout/i.test(message))
    return `no answer from the broker (${message}): check the network`;
  if (/alert (certificate required|unknown ca|bad certificate|handshake failure)/i.test(message)) {
    return `the broker refused our certificate (${code}): check mqtt.cert_file and mqtt.key_file`;
  }
  if (/CERT|SIGNATURE/.test(String(code))) {
    return `the broker's certificate is not trusted (${message}): check mqtt.ca_file, the host name and the clock`;
  }
  return message;
}
