import { EventEmitter } from 'node:events';
import type { IClientOptions, MqttClient } from 'mqtt';
import { withHostname } from '../../config/derive.ts';
import { endpointsOf } from '../../config/endpoint.ts';
import { type Settings, topic } from '../../config/schema.ts';
import type { Endpoint } from '../../mqtt/wire/dial.ts';
import { drain, RETAINED } from '../../mqtt/wire/drain.ts';
import { explain } from '../../mqtt/wire/explain.ts';
import { type Reached, reach, Unreachable } from '../../mqtt/wire/reach.ts';
import { inPackets, subscribe } from '../../mqtt/wire/subscribe.ts';
import { seconds } from '../../parse/time.ts';
import { covers, withoutDots } from '../../util/filters.ts';
import { codeOf, messageOf } from '../../util/words.ts';
import { readArgument } from '../arguments.ts';
import { NoAnswer } from '../exit.ts';
import { type Flags, settingsFrom } from '../options.ts';

/** Between round trips, for brokers that fetch what is retained from another process or machine. */
const PAUSE_MS = 35;
/** AWS IoT Core allows a connection 50 subscriptions, and some of them last. */
const READ_AT_ONCE = 24;

interface Events {
  message: [topic: string, payload: string, retained: boolean];
}

type Use<T> = (session: Session) => Promise<T>;

/** Runs `use` while connected. It fails if the broker goes, so that `use` need not watch for that. */
export async function connected<T>(flags: Flags, use: Use<T>): Promise<T> {
  return new Session(await settingsFrom(flags), flags).run(use);
}

/**
 * A command's way to the agents. Brokers say no with a code, by turning down a whole packet, or by hanging up:
 * here each of those is a refusal of the one thing that was forbidden, and the session goes on.
 */
export class Session extends EventEmitter<Events> {
  readonly settings: Settings;
  /** The base topic of the agent or group that the command is for. */
  readonly target: string;
  readonly timeoutMs: number;
  readonly #filters = new Set<string>();
  /** The topics with a dot that were asked for, by how RabbitMQ passes them on. */
  readonly #dotted = new Map<string, string>();
  #endpoints: readonly Endpoint[];
  #reached!: Reached;
  #fail: (error: unknown) => void = () => {};
  /** Requests go one at a time, or a hang-up could not be laid to one of them. */
  #queue: Promise<unknown> = Promise.resolve();
  #asking = false;
  /** Why the last request that failed did. */
  #refusal: unknown;
  #over = false;

  constructor(settings: Settings, flags: Flags) {
    super();
    this.settings = settings;
    this.timeoutMs = 1000 * readArgument(seconds(0.1, 3600), flags.timeout, '--timeout');
    this.target = withHostname(
      flags.to === undefined ? settings.mqtt.base_topic : readArgument(topic, flags.to, '--to'),
    );
    this.#endpoints = endpointsOf(settings);
  }

  get url(): string {
    return this.#reached.endpoint.url;
  }

  async run<T>(use: Use<T>): Promise<T> {
    const lost = new Promise<never>((_, reject) => {
      this.#fail = reject;
    });
    await this.#connect();
    try {
      return await Promise.race([lost, use(this)]);
    } finally {
      this.#over = true;
      this.#reached.client.end(true);
    }
  }

  /** Hears these filters from now on. Resolves to those that the broker refused. */
  async subscribe(filters: readonly string[]): Promise<string[]> {
    const wanted = [...new Set(filters)].filter((filter) => !this.#hears(filter));
    const refused = await this.#subscribeEach(wanted);
    const granted = wanted.filter((filter) => !refused.includes(filter));
    // A broker may deliver a message once for each filter that takes it.
    await this.unsubscribe(
      [...this.#filters].filter((held) => granted.some((filter) => covers(filter, held))),
    );
    for (const filter of granted) this.#filters.add(filter);
    return refused;
  }

  /** The same for a few filters that are of use only together. */
  async subscribeAll(filters: readonly string[]): Promise<boolean> {
    const granted = (await this.#subscribeTo(filters))?.length === 0;
    if (granted) for (const filter of filters) this.#filters.add(filter);
    return granted;
  }

  async unsubscribe(filters: readonly string[]): Promise<void> {
    for (const filter of filters) this.#filters.delete(filter);
    await this.#ask((client) => Promise.all(inPackets(filters).map((each) => client.unsubscribeAsync(each))));
  }

  /** What is retained under these filters, by topic, and which of them the broker refused. */
  async read(filters: readonly string[]): Promise<{ found: Map<string, string>; refused: string[] }> {
    const found = new Map<string, string>();
    const refused: string[] = [];
    const note = (topic: string, payload: string, retained: boolean): void => {
      if (retained && payload) found.set(topic, payload);
    };
    this.on('message', note);
    for (const batch of inPackets([...new Set(filters)], READ_AT_ONCE)) {
      refused.push(...(await this.#subscribeEach(batch)));
      const granted = batch.filter((filter) => !refused.includes(filter));
      await this.settle(() => granted.every((filter) => found.has(filter)));
      await this.unsubscribe(granted.filter((filter) => !this.#filters.has(filter)));
    }
    this.off('message', note);
    return { found, refused };
  }

  hasSubscribed(filter: string): boolean {
    return this.#filters.has(filter);
  }

  /** Resolves to the reason if the broker refuses. Under MQTT 3.1.1, Mosquitto drops a message without a word. */
  async publish(
    topics: readonly string[],
    payload: string,
    { retain = false } = {},
  ): Promise<string | undefined> {
    const qos = retain && this.#reached.connack.properties?.maximumQoS !== 0 ? 1 : 0;
    const sent = await this.#ask(async (client) => {
      await Promise.all(topics.map((topic) => client.publishAsync(topic, payload, { qos, retain })));
      // At QoS 0, this is how a hang-up shows while it can still be laid to these messages.
      if (!qos) await this.#roundTrip(client);
      return true;
    });
    return sent ? undefined : messageOf(this.#refusal);
  }

  /**
   * Waits until all that is retained has come, whose end MQTT does not mark, or until there is `enough`.
   * `brisk` leaves out the pauses, for when probably nothing is to come.
   */
  settle(enough: () => boolean = () => false, { brisk = false } = {}): Promise<void> {
    const trip = async (): Promise<unknown> =>
      (!brisk && (await this.until(enough, PAUSE_MS))) || this.roundTrip();
    return drain(this.#reached.client, RETAINED, trip, enough);
  }

  async roundTrip(): Promise<void> {
    await this.#ask((client) => this.#roundTrip(client));
  }

  /** Whether a message makes this true in time, if it is not already. */
  async until(holds: () => boolean, ms = this.timeoutMs): Promise<boolean> {
    if (holds()) return true;
    return new Promise((resolve) => {
      const end = (outcome: boolean): void => {
        clearTimeout(timer);
        this.off('message', check);
        resolve(outcome);
      };
      const check = (): unknown => holds() && end(true);
      // On a busy machine a timer can fire before the sockets are read.
      const timer = setTimeout(() => setImmediate(end, false), ms).unref();
      this.on('message', check);
    });
  }

  /** A clean connection under a client's id discards its subscriptions and the messages queued for it. */
  async endSessionOf(clientId: string): Promise<void> {
    const { client } = await this.#reach({ clientId, clean: true });
    await this.#inTime(client.endAsync());
  }

  #hears(filter: string): boolean {
    return [...this.#filters].some((held) => covers(held, filter));
  }

  #withDots(topic: string): string {
    const inTarget = topic.startsWith(`${withoutDots(this.target)}/`);
    return this.#dotted.get(topic) ?? (inTarget ? this.target + topic.slice(this.target.length) : topic);
  }

  #roundTrip(client: MqttClient): Promise<unknown> {
    return client.unsubscribeAsync(`${this.target}/none`);
  }

  /** Resolves to the filters that were refused, or to undefined if the broker turned down the whole packet. */
  #subscribeTo(filters: readonly string[]): Promise<string[] | undefined> {
    return this.#ask(async (client) => {
      const refused = await subscribe(client, filters);
      // RabbitMQ 4 hangs up just after it has refused a filter. That must show before the next request is made.
      if (refused.length) await this.#roundTrip(client);
      return refused;
    });
  }

  /** One forbidden filter can cost the others of its packet, so those that fail together are tried alone. */
  async #subscribeEach(filters: readonly string[]): Promise<string[]> {
    if (!filters.length) return [];
    for (const filter of filters) if (filter.includes('.')) this.#dotted.set(withoutDots(filter), filter);
    const failed = (await this.#subscribeTo(filters)) ?? [...filters];
    if (filters.length === 1) return failed;
    const refused: string[] = [];
    for (const filter of failed) refused.push(...(await this.#subscribeEach([filter])));
    return refused;
  }

  /** Resolves to undefined if the broker turns the request down. If it does so by hanging up, this dials again. */
  #ask<T>(request: (client: MqttClient) => Promise<T>): Promise<T | undefined> {
    const answer = this.#queue.then(async () => {
      const { client, ended } = this.#reached;
      this.#asking = true;
      const refused = (cause: unknown): undefined => {
        this.#refusal = cause;
      };
      const outcome = await this.#inTime(
        Promise.race([request(client).catch(refused), ended.then(() => undefined)]),
      );
      if (client.stream.destroyed || !client.connected) {
        refused(await ended);
        await this.#connect();
      }
      this.#asking = false;
      return outcome;
    });
    this.#queue = answer.catch(() => {});
    return answer;
  }

  async #connect(): Promise<void> {
    if (this.#over) throw new NoAnswer('the command has ended');
    const reached = await this.#reach();
    const { client, endpoint, ended } = reached;
    this.#reached = reached;
    this.#endpoints = [{ ...endpoint, protocol: client.options.protocolVersion === 5 ? '5' : '3.1.1' }];
    client.on('message', (topic, payload, { retain }) =>
      this.emit('message', this.#withDots(topic), String(payload), retain),
    );
    ended.then((cause) => {
      if (!this.#asking && reached === this.#reached) this.#fail(new NoAnswer(silenceOf(endpoint, cause)));
    });
    await this.#inTime(
      subscribe(client, [...this.#filters]).catch((error) => {
        throw new NoAnswer(silenceOf(endpoint, error));
      }),
    );
  }

  async #reach(options: IClientOptions = {}): Promise<Reached> {
    const usual = { connectTimeout: this.timeoutMs, keepalive: this.settings.mqtt.keepalive_s };
    try {
      return await reach(this.#endpoints, { ...usual, ...options });
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      throw new NoAnswer(error.failures.map((each) => silenceOf(each.endpoint, each.error)).join('; '));
    }
  }

  #inTime<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const late = new NoAnswer(`the broker did not answer within ${this.timeoutMs / 1000} s`);
      const timer = setTimeout(reject, this.timeoutMs, late);
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}

function silenceOf({ url, embedded }: Endpoint, error: unknown): string {
  const noAgent = embedded && codeOf(error) === 'ECONNREFUSED';
  const advice = 'start the agent with "embled run", or name your broker with --mqtt-url';
  return `no answer from ${url}: ${noAgent ? advice : explain(error)}`;
}
