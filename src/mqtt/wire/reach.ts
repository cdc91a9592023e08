import type { IClientOptions, IConnackPacket, MqttClient } from 'mqtt';
import { codeOf } from '../../util/words.ts';
import { dial, type Endpoint } from './dial.ts';
import { Closed, isHangUp, Reason } from './explain.ts';

/** A connection that the broker has accepted. */
export interface Reached {
  readonly client: MqttClient;
  readonly endpoint: Endpoint;
  readonly connack: IConnackPacket;
  /** Resolves, to the cause, when the connection has ended. */
  readonly ended: Promise<unknown>;
}

export interface ReachOptions extends IClientOptions {
  /** Gets each client as it dials: a session's messages can come before the connection is handed over. */
  readonly onDial?: (client: MqttClient) => void;
}

/** No broker took the connection. */
export class Unreachable extends Error {
  readonly failures: readonly { readonly endpoint: Endpoint; readonly error: unknown }[];

  constructor(failures: Unreachable['failures']) {
    super('no broker took the connection');
    this.failures = failures;
  }
}

const NOT_UNDERSTOOD: unknown[] = [
  Reason.oldBadVersion,
  Reason.badVersion,
  Reason.malformed,
  Reason.protocolError,
];

/** Connects to the first of the brokers that will have us. Throws Unreachable. */
export async function reach(endpoints: readonly Endpoint[], options: ReachOptions = {}): Promise<Reached> {
  const failures: Unreachable['failures'][number][] = [];
  for (const endpoint of endpoints) {
    try {
      return await negotiate(endpoint, options);
    } catch (error) {
      failures.push({ endpoint, error });
    }
  }
  throw new Unreachable(failures);
}

/** Connects to one broker, and asks for less each time that it turns something down. */
export async function negotiate(endpoint: Endpoint, wanted: ReachOptions): Promise<Reached> {
  let options: ReachOptions = { ...wanted, protocolVersion: endpoint.protocol === '3.1.1' ? 4 : 5 };
  for (let hangUps = 0; ; ) {
    try {
      return await attempt(endpoint, options);
    } catch (error) {
      const [code, { will }] = [codeOf(error), options];
      const mayFallBack = !endpoint.protocol && options.protocolVersion === 5;
      if (code === Reason.noRetain && will?.retain)
        options = { ...options, will: { ...will, retain: false } };
      else if (code === Reason.noQos && will?.qos) options = { ...options, will: { ...will, qos: 0 } };
      else if (!mayFallBack || !(NOT_UNDERSTOOD.includes(code) || isHangUp(error))) throw error;
      // Some old brokers only hang up at MQTT 5. So does a bad network, and to fall back for that would let old
      // replays win. So it takes two hang-ups, an answer to 3.1.1, and then a third hang-up.
      else if (!isHangUp(error) || ++hangUps === 3) options = { ...options, protocolVersion: 4 };
      else if (hangUps === 2) await knock(endpoint, options);
    }
  }
}

/** Rejects unless the broker answers MQTT 3.1.1, even with a refusal. It leaves the caller's session alone. */
async function knock(endpoint: Endpoint, { onDial }: ReachOptions): Promise<void> {
  try {
    const { client } = await attempt(endpoint, { protocolVersion: 4, onDial });
    client.stream.destroy();
  } catch (error) {
    if (typeof codeOf(error) !== 'number') throw error;
  }
}

function attempt(endpoint: Endpoint, { onDial, ...options }: ReachOptions): Promise<Reached> {
  const client = dial(endpoint, options);
  let cause: unknown;
  const fail = (error: unknown): void => {
    cause ??= error;
    client.stream.destroy();
  };
  client.on('error', fail).on('disconnect', (packet) => fail(new Closed(packet)));
  client.stream.on('error', fail);
  const ended = new Promise((resolve) => {
    client.once('close', () => {
      client.end(true);
      resolve(cause ?? new Closed());
    });
  });
  onDial?.(client);
  return new Promise((resolve, reject) => {
    client.once('connect', (connack) => resolve({ client, endpoint, connack, ended }));
    ended.then(reject);
  });
}
