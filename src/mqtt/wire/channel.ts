import type { IPublishPacket, MqttClient } from 'mqtt';
import type { Message } from '../../protocol/dispatcher.ts';
import type { Protocol } from './dial.ts';
import { Closed, Reason, reasonText } from './explain.ts';
import type { Reached } from './reach.ts';
import { inPackets, type Subscription, subscribeOnce } from './subscribe.ts';

/** AWS IoT Core's limit, for brokers that announce none that is lower. */
const MOST_IN_FLIGHT = 100;
/** At most this much of a PUBLISH is neither topic, payload nor correlation data. */
const OVERHEAD_BYTES = 16;

/** A message with all that the broker said of it. */
export type Delivery = Message & Pick<IPublishPacket, 'retain' | 'qos' | 'dup' | 'messageId' | 'properties'>;

export interface Outgoing {
  readonly topic: string;
  readonly payload: string;
  readonly retain?: boolean;
  readonly correlationData?: Buffer;
}

/** Why the broker did not take a message. */
export interface Rejection {
  readonly code: number;
  readonly text: string;
}

/** One connection, used within the limits that its broker announced. */
export class Channel {
  readonly client: MqttClient;
  readonly protocol: Protocol;
  readonly sessionPresent: boolean;
  readonly retains: boolean;
  /** A subscription can ask for the retain flag of each message as it was published. */
  readonly passesRetainFlag: boolean;
  readonly takesWildcards: boolean;
  readonly qos: 0 | 1;
  readonly #maxBytes: number;
  readonly #limitName: string;
  readonly #unanswered = new Set<readonly string[]>();
  readonly #waiting: (() => void)[] = [];
  #room: number;

  constructor({ client, connack, endpoint: { embedded } }: Reached) {
    const limits = connack.properties ?? {};
    this.client = client;
    this.protocol = client.options.protocolVersion === 5 ? '5' : '3.1.1';
    this.sessionPresent = connack.sessionPresent;
    this.retains = limits.retainAvailable !== false;
    this.passesRetainFlag = this.protocol === '5' && this.retains;
    this.takesWildcards = limits.wildcardSubscriptionAvailable !== false;
    this.qos = limits.maximumQoS === 0 ? 0 : 1;
    this.#maxBytes = embedded?.maxPacketBytes ?? limits.maximumPacketSize ?? Infinity;
    this.#limitName = embedded ? 'broker.max_packet_bytes' : "the broker's limit";
    this.#room = Math.min(limits.receiveMaximum ?? Infinity, MOST_IN_FLIGHT);
  }

  /** The topics of the oldest request that has had no answer. */
  get unanswered(): readonly string[] | undefined {
    return this.#unanswered.values().next().value;
  }

  /** Resolves once the broker has answered, and never if the connection ends first. */
  publish({ topic, payload, retain = false, correlationData }: Outgoing): Promise<Rejection | undefined> {
    const bytes =
      OVERHEAD_BYTES + Buffer.byteLength(topic) + Buffer.byteLength(payload) + (correlationData?.length ?? 0);
    if (bytes > this.#maxBytes) {
      const text = `${bytes} bytes are more than ${this.#limitName}, ${this.#maxBytes}`;
      return Promise.resolve({ code: Reason.tooLarge, text });
    }
    const properties: IPublishPacket['properties'] = correlationData && { correlationData };
    const options = { qos: this.qos, retain: retain && this.retains, properties };
    return new Promise((resolve) => {
      const send = (): void => {
        const request = [topic];
        this.#unanswered.add(request);
        this.client.publish(topic, payload, options, (error) => {
          const code = (error as { code?: unknown } | undefined)?.code;
          if (error && typeof code !== 'number') return;
          this.#unanswered.delete(request);
          const next = this.#waiting.shift();
          if (next) next();
          else this.#room++;
          resolve(typeof code === 'number' ? { code, text: reasonText(code) } : undefined);
        });
      };
      if (this.#room === 0) return void this.#waiting.push(send);
      this.#room--;
      send();
    });
  }

  /** Sends one packet, and resolves to the reason code of each filter that is refused. */
  async subscribe(packet: readonly Subscription[]): Promise<Map<string, number>> {
    const request = packet.map(({ filter }) => filter);
    this.#unanswered.add(request);
    const refused = await subscribeOnce(
      this.client,
      packet.map((each) => ({ ...each, qos: each.qos && this.qos })),
    );
    this.#unanswered.delete(request);
    return refused;
  }

  /** Resolves to true once a message has made `isDone` true, or to false after `ms`. Rejects if the connection ends. */
  async waitUntil(isDone: () => boolean, ms: number): Promise<boolean> {
    const { client } = this;
    if (client.connected && !isDone()) {
      await new Promise<void>((resolve) => {
        const stop = (): void => {
          clearTimeout(timer);
          client.removeListener('message', look).removeListener('close', stop);
          resolve();
        };
        const look = (): void => void (isDone() && stop());
        const timer = setTimeout(stop, ms);
        client.on('message', look).on('close', stop);
      });
    }
    if (!client.connected) throw new Closed();
    return isDone();
  }

  /** Any answer will do, so this also serves as a round trip. Rejects if the connection ends. */
  unsubscribe(filters: readonly string[]): Promise<unknown> {
    const send = (packet: string[]): Promise<void> =>
      new Promise((resolve, reject) => {
        this.client.unsubscribe(packet, (error, answer) => (error && !answer ? reject(error) : resolve()));
      });
    return Promise.all(inPackets(filters).map(send));
  }
}
