import { setTimeout as sleep } from 'node:timers/promises';
import type { MqttClient } from 'mqtt';
import { now } from '../util/clock.ts';
import { Failure } from '../util/failure.ts';
import { type Findings, type Habits, Handshake } from './incoming/handshake.ts';
import { Inbox } from './incoming/inbox.ts';
import { shortcomings } from './incoming/shortcomings.ts';
import type { Parts } from './parts.ts';
import { Channel, type Delivery } from './wire/channel.ts';
import { type Endpoint, FOR_EVER_S } from './wire/dial.ts';
import { adviceOn, Closed, explain, isHangUp } from './wire/explain.ts';
import type { OptionalRequests } from './wire/optional-requests.ts';
import { acknowledgeWithPing } from './wire/ping.ts';
import { negotiate, type Reached } from './wire/reach.ts';

const FAREWELL_TIMEOUT_MS = 800;
/** With room for all, no replay waits in a queue that can overflow. */
const RECEIVE_MAXIMUM = 0xffff;

/** The broker has not yet accepted the connection, though the first of its queue may come before that is known. */
interface Dialling {
  readonly name: 'dialling';
  readonly inbox: Inbox;
}

/** What waited at the broker is being collected, in the steps of a handshake. Nothing is carried out yet. */
interface Collecting {
  readonly name: 'collecting';
  readonly inbox: Inbox;
}

/** Each message is carried out as it comes. */
interface Online {
  readonly name: 'online';
  readonly habits: Habits;
}

/** No message is taken or acknowledged any more, so the broker keeps it for the next connection. */
interface Leaving {
  readonly name: 'leaving';
  readonly wasOnline: boolean;
}

type Phase = Dialling | Collecting | Online | Leaving;

/** What the connections to one broker have learned of it. */
export interface Broker {
  readonly optional: OptionalRequests;
  habits?: Habits;
}

export interface ConnectionEvents {
  /** Commands can arrive. What waited is about to be carried out. */
  online(): void;
  /** The broker has all states, and the status `online`. */
  announced(): void;
  /** Something that the user should be told once. */
  warning(line: string): void;
}

/** One connection, from the attempt to its end. */
export class Connection {
  readonly #endpoint: Endpoint;
  readonly #broker: Broker;
  readonly #parts: Parts;
  readonly #events: ConnectionEvents;
  #phase: Phase;
  #client: MqttClient | undefined;
  #channel: Channel | undefined;
  #announced = false;

  constructor(endpoint: Endpoint, broker: Broker, parts: Parts, events: ConnectionEvents) {
    this.#endpoint = endpoint;
    this.#broker = broker;
    this.#parts = parts;
    this.#events = events;
    this.#phase = { name: 'dialling', inbox: new Inbox(parts.memory.expected) };
  }

  get online(): boolean {
    return this.#phase.name === 'online';
  }

  /** Resolves when it has ended: to the cause, the cause in words, and whether it had said `online`. */
  async run(): Promise<{ cause: unknown; reason: string; announced: boolean }> {
    const { outbox, presence, memory } = this.#parts;
    let cause: unknown;
    try {
      const reached = await this.#dial();
      acknowledgeWithPing(reached.client, this.#comeOnline(reached)).catch((error) => {
        // If the connection went first, how it went is the cause.
        if (error instanceof Failure || reached.client.connected) cause = error;
        reached.client.stream.destroy();
      });
      const ending = await reached.ended;
      cause ??= ending;
    } catch (error) {
      cause = error;
    }
    outbox.detach();
    presence.end();
    if (this.#leave().wasOnline)
      memory.lostAt = cause instanceof Closed || isHangUp(cause) ? now() : memory.heardAt;
    return { cause, reason: this.#explain(cause), announced: this.#announced };
  }

  /** Carries out the commands that it has acknowledged, and takes no more. */
  stopTaking(): void {
    this.#leave();
  }

  /** Sends the last states and `offline`. If the broker does not confirm in time, the last will says it. */
  async close(): Promise<void> {
    const client = this.#client;
    if (this.#leave().wasOnline && client) {
      this.#parts.outbox.flush();
      const farewell = this.setStatus('offline').then(() => client.endAsync());
      await Promise.race([farewell.catch(() => {}), sleep(FAREWELL_TIMEOUT_MS, undefined, { ref: false })]);
    }
    client?.stream.destroy();
  }

  async setStatus(status: 'online' | 'offline'): Promise<void> {
    const topic = this.#parts.topics.status;
    const rejection = await this.#channel?.publish({ topic, payload: status, retain: true });
    if (rejection) this.#events.warning(`cannot publish ${topic} (${rejection.text}): ${adviceOn([topic])}`);
  }

  #dial(): Promise<Reached> {
    const { identity, keepaliveS, cleanSession, topics } = this.#parts;
    // The embedded broker is never there without us, and aedes fails a lasting session whose subscriptions overlap.
    const clean = cleanSession || this.#endpoint.embedded !== undefined;
    return negotiate(this.#endpoint, {
      clientId: identity.client_id,
      keepalive: keepaliveS,
      will: { topic: topics.status, payload: 'offline', qos: 1, retain: true },
      clean,
      properties: { sessionExpiryInterval: clean ? 0 : FOR_EVER_S, receiveMaximum: RECEIVE_MAXIMUM },
      onDial: (client) => {
        this.#client = client;
        client.on('message', (_topic, _payload, packet) => this.#receive(packet as Delivery));
        if (this.#phase.name === 'leaving') client.stream.destroy(new Error('stopping'));
      },
    });
  }

  #receive(packet: Delivery): void {
    const phase = this.#phase;
    const { receiver } = this.#parts;
    if (phase.name === 'online') receiver.receive(packet, phase.habits);
    else if (phase.name !== 'leaving') receiver.hold(packet, phase.inbox);
  }

  async #comeOnline(reached: Reached): Promise<void> {
    if (this.#phase.name !== 'dialling') return;
    const parts = this.#parts;
    const { topics, outbox, presence, memory, log } = parts;
    const { optional, habits: earlier } = this.#broker;
    const { inbox } = this.#phase;
    const channel = new Channel(reached);
    this.#channel = channel;

    const collecting: Collecting = { name: 'collecting', inbox };
    this.#phase = collecting;
    const marker = presence.begin(channel.protocol);
    // The embedded broker starts empty, so nothing is worth waiting for.
    const retainedWaitMs = this.#endpoint.embedded ? 0 : parts.retainedWaitMs;
    const findings = await new Handshake({ ...parts, retainedWaitMs }, { channel, inbox, optional }).run(
      marker,
      earlier,
    );
    if (this.#phase !== collecting) return;

    const { asPublished, doubles, wildcardsFind } = findings;
    this.#broker.habits = { asPublished, doubles, wildcardsFind };
    this.#phase = { name: 'online', habits: this.#broker.habits };
    for (const line of shortcomings(reached, channel, findings, parts)) this.#events.warning(line);
    outbox.attach({ channel, optional }, new Map([[topics.info, marker]]));
    this.#passOnBacklog(inbox, findings);
    memory.heardAt = now();
    channel.client.on('packetreceive', () => {
      memory.heardAt = now();
    });

    // The states go first, so that nobody who sees `online` reads an old one.
    await outbox.open();
    if (!this.online) return;
    await this.setStatus('online');
    this.#announced = true;
    log.info(`online at ${this.#endpoint.url}, under ${topics.base}`);
    this.#events.announced();
  }

  #passOnBacklog(inbox: Inbox, findings: Findings | undefined): void {
    // The pins show only the outcome of all that waited.
    this.#parts.agent.together(() => {
      if (findings) this.#events.online();
      this.#parts.receiver.receiveBacklog(inbox, this.#channel?.sessionPresent ?? true, findings);
    });
  }

  #leave(): Leaving {
    const former = this.#phase;
    if (former.name === 'leaving') return former;
    this.#phase = { name: 'leaving', wasOnline: former.name === 'online' };
    // MQTT.js acknowledges a message unless this fails.
    if (this.#client) this.#client.handleMessage = (_packet, done) => done(new Error('stopping'));
    // The broker will not send again what the handshake has acknowledged.
    if (former.name === 'collecting' || (former.name === 'dialling' && former.inbox.queued.length))
      this.#passOnBacklog(former.inbox, undefined);
    return this.#phase;
  }

  /** A broker that hangs up on a new connection is usually refusing what it was last asked. */
  #explain(cause: unknown): string {
    if (this.#announced || !isHangUp(cause)) return explain(cause);
    const { status } = this.#parts.topics;
    // Before it has accepted the connection, the only topic that it has seen is that of the last will.
    const asked = this.#channel ? this.#channel.unanswered : /[. ]/.test(status) && [status];
    return asked ? `${explain(cause)}, at ${asked.join(', ')}: ${adviceOn(asked)}` : explain(cause);
  }
}
