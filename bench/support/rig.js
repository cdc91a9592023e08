import { rmSync, statSync, symlinkSync } from 'node:fs';
import { virtualPi } from '../../test/support/virtual-pi/index.js';
import { startMosquitto } from './mosquitto.js';
import { connect, hear } from './net.js';
import { now, sleep, until } from './time.js';

/** The pin that takes the commands. */
export const PIN = 27;

/** Holds a program back until its virtual Pi is mounted, which is no part of its start-up time. */
const GATE = ['sh', '-c', 'echo && read -r _ && exec "$@"', 'gate'];

/**
 * @typedef {object} Setup
 * @property {number} [port] The broker's.
 * @property {boolean} [embedded] It is to run that broker itself.
 * @property {boolean} [reports] It is to publish its state, if it does not do so anyway.
 * @property {boolean} [follows] It is to light the pin while `contact` is false in the JSON on `<name>/sensor`.
 * @property {number[]} [blinking] Further pins, for the rhythm.
 */

/**
 * A program under test. One that speaks MQTT takes `on` and `off`, and says `online` on `<name>/status`.
 * @typedef {object} Contender
 * @property {string} name
 * @property {string | undefined} version Undefined if it is not installed.
 * @property {(setup: Setup & {folder: string}) => string[] | Promise<string[]>} prepare
 *   Writes its settings, and gives its command line.
 * @property {string} [commandTopic]
 * @property {string} [stateTopic]
 */

/** A door sensor's JSON of about 300 bytes, which is never the same twice. */
function sensorReport(contact, count) {
  return JSON.stringify({
    battery: 87,
    battery_low: false,
    contact,
    device_temperature: 21.5,
    last_seen: new Date().toISOString(),
    linkquality: 132,
    power_outage_count: 3,
    tamper: false,
    trigger_count: count,
    update: { installed_version: 3145, latest_version: 3145, state: 'idle' },
    voltage: 2985,
    zone: 'entry',
  });
}

/** A contender on a virtual Pi of its own. */
export class Rig {
  /** @type {import('./stage.js').Program} */
  program;
  /** The level that was last asked for. */
  lit = false;
  #stage;
  #pi;
  #argv;
  #lastId = 0;

  /**
   * @param {import('./stage.js').Stage} stage
   * @param {Contender} contender
   * @param {Setup} setup
   */
  constructor(stage, contender, setup) {
    this.contender = contender;
    this.setup = setup;
    this.#stage = stage;
    this.#pi = virtualPi({ folder: stage.folder() });
    // On a disk, noting a pin write could wait for the journal while the agent syncs its state.
    rmSync(this.#pi.path('trace'));
    symlinkSync(stage.memoryFile(), this.#pi.path('trace'));
  }

  /** @returns {number} */
  get pid() {
    return this.program.child.pid;
  }

  /** @returns {number} A number that grows with each pin write, and is cheap to poll. */
  get progress() {
    return statSync(this.#pi.path('trace')).size;
  }

  /**
   * @param {number} from A time.
   * @returns {{ms: number, pin: number, value: number}[]} The pin writes since then.
   */
  writesSince(from) {
    return this.#pi.events().filter(({ what, ms }) => what === 'write' && ms >= from);
  }

  /** @returns {Promise<number>} The time at which the program was let go. Each launch has the same files. */
  async launch() {
    this.#argv ??= await this.contender.prepare({ ...this.setup, folder: this.#stage.folder() });
    this.program = this.#stage.launch(this.contender.name, this.#pi.command([...GATE, ...this.#argv]));
    await until('the virtual Pi', () => this.program.output);
    const at = now();
    this.program.child.stdin.end('\n');
    return at;
  }

  /**
   * Launches it, and waits until it takes commands.
   * @param {import('mqtt').MqttClient} client
   * @returns {Promise<number>} The milliseconds from its start to `online`.
   */
  async start(client) {
    const { name } = this.contender;
    const status = `${name}/status`;
    await client.subscribeAsync(status);
    const [onlineAt, startedAt] = await Promise.all([
      hear(
        client,
        `${name} to be online`,
        (topic, text, old) => topic === status && text === 'online' && !old,
      ),
      this.launch(),
    ]);
    await client.unsubscribeAsync(status);
    await this.answers(client);
    return onlineAt - startedAt;
  }

  /**
   * Sends commands until one moves the pin, as some say `online` before they have subscribed.
   * @param {import('mqtt').MqttClient} client
   * @returns {Promise<void>}
   */
  answers(client) {
    return until(`${this.contender.name} to move its pin`, async () => {
      const { progress } = this;
      this.toggle(client, 0);
      await sleep(200);
      return this.progress > progress;
    });
  }

  /**
   * Asks for the other level, so that every command must write the pin.
   * @param {import('mqtt').MqttClient} client
   * @param {0 | 1} qos
   * @param {boolean} [novel] The message is to be one that was never sent before.
   * @returns {number} The time of publishing.
   */
  toggle(client, qos, novel = false) {
    this.lit = !this.lit;
    const mode = this.lit ? 'on' : 'off';
    const { name, commandTopic } = this.contender;
    const [topic, payload] = this.setup.follows
      ? [`${name}/sensor`, sensorReport(!this.lit, ++this.#lastId)]
      : [commandTopic, novel ? JSON.stringify({ mode, id: ++this.#lastId }) : mode];
    const at = now();
    client.publish(topic, payload, { qos });
    return at;
  }

  /**
   * Sends commands one by one, each a while after the last has reached the pin.
   * @param {import('mqtt').MqttClient} client
   * @param {{count: number, qos: 0 | 1, gapMs: number, novel?: boolean}} series
   * @returns {Promise<number[]>} The times of publishing.
   */
  async exercise(client, { count, qos, gapMs, novel }) {
    const times = [];
    while (times.length < count) {
      const { progress } = this;
      times.push(this.toggle(client, qos, novel));
      await sleep(gapMs);
      await until(`${this.contender.name} to write its pin`, () => this.progress > progress);
    }
    return times;
  }

  /**
   * @param {number[]} times When each of the latest commands was published.
   * @returns {number[]} The milliseconds that each took to reach the pin.
   */
  delays(times) {
    const writes = this.writesSince(times[0]);
    if (writes.length !== times.length) {
      throw new Error(`${this.contender.name} made ${writes.length} writes of ${times.length} commands`);
    }
    return writes.map(({ ms }, index) => ms - times[index]);
  }
}

/**
 * Makes a Mosquitto, a client of it, and a rig for each contender that is installed. It starts no rig.
 * @param {import('./stage.js').Stage} stage
 * @param {Contender[]} contenders
 * @param {Setup} [setup]
 * @returns {Promise<{
 *   broker: import('./mosquitto.js').Broker, client: import('mqtt').MqttClient, rigs: Record<string, Rig>
 * }>}
 */
export async function lineUp(stage, contenders, setup = {}) {
  const broker = await startMosquitto(stage);
  const rigs = contenders
    .filter(({ version }) => version)
    .map((contender) => [contender.name, new Rig(stage, contender, { ...setup, port: broker.port })]);
  return { broker, client: await connect(stage, broker.port), rigs: Object.fromEntries(rigs) };
}
