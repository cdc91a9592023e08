import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIPv4 } from 'node:net';
import { Unavailable } from '../../hardware.ts';
import { errnoOf } from '../../sysfs.ts';
import { askWled, type WledInfo } from './info.ts';

const HTTP_PORT = 80;
const UDP_PORT = 21324;
/** For the name to resolve, and as long again for the answer. */
const PATIENCE_MS = 3000;

/** A WLED controller on the network. Nothing here waits for it but `ask`. */
export class Controller {
  readonly #name: string;
  readonly #httpPort: number;
  #udpPort: number;
  #address: string | undefined;
  #lookup: Promise<unknown> | undefined;
  #socket: Socket | undefined;
  #wait: AbortController | undefined;
  #closed = false;
  readonly #onMove: () => void;

  /** A port in `host` is that of both HTTP and UDP. `onMove` hears when packets begin to go somewhere new. */
  constructor(host: string, onMove = (): void => {}) {
    const [name = '', port] = host.split(':');
    this.#name = name;
    this.#httpPort = Number(port ?? HTTP_PORT);
    this.#udpPort = Number(port ?? UDP_PORT);
    this.#address = isIPv4(name) ? name : undefined;
    this.#onMove = onMove;
  }

  /** The packet has left when this returns, so the process may exit. It is dropped while the name has no address. */
  send(packet: Buffer): void {
    if (!this.#address) return;
    // Node's own lookup would put off even the sending to a numeric address until the next tick.
    this.#socket ??= createSocket({ type: 'udp4', lookup: (address, _, done) => done(null, address, 4) })
      // A packet that cannot leave is like one that is lost. `ask` finds out why.
      .on('error', () => {})
      .unref();
    this.#socket.send(packet, this.#udpPort, this.#address);
  }

  /** Fails with an Unavailable if the controller cannot be reached. */
  async ask(): Promise<WledInfo> {
    try {
      await this.#patiently((signal) => Promise.race([this.#resolve(), once(signal, 'abort')]));
      const address = this.#address;
      if (!address)
        throw new Unavailable(`${this.#name} does not resolve: check the name, or give its IP address`);
      const info = await this.#patiently((signal) => askWled(address, this.#httpPort, signal));
      // The UDP port is a setting of WLED's.
      this.#moveTo(address, info.udpPort ?? this.#udpPort);
      return info;
    } catch (error) {
      if (error instanceof Unavailable) throw error;
      const cause =
        errnoOf(error) === 'ABORT_ERR' ? 'does not answer' : `cannot be reached (${errnoOf(error)})`;
      throw new Unavailable(`WLED at ${this.#name} ${cause}: check its power and its network`);
    }
  }

  close(): void {
    this.#address = undefined;
    this.#closed = true;
    this.#wait?.abort();
    this.#socket?.close();
  }

  /** A lookup cannot be called off, so a slow one is shared. When one fails, the last address stays in use. */
  #resolve(): Promise<unknown> {
    this.#lookup ??= lookup(this.#name, { family: 4 })
      .then(({ address }) => this.#moveTo(address, this.#udpPort))
      .catch(() => {})
      .finally(() => {
        this.#lookup = undefined;
      });
    return this.#lookup;
  }

  #moveTo(address: string, udpPort: number): void {
    if (this.#closed || (address === this.#address && udpPort === this.#udpPort)) return;
    this.#address = address;
    this.#udpPort = udpPort;
    this.#onMove();
  }

  async #patiently<T>(attempt: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const wait = new AbortController();
    this.#wait = wait;
    const timer = setTimeout(() => wait.abort(), PATIENCE_MS);
    try {
      return await attempt(wait.signal);
    } finally {
      clearTimeout(timer);
    }
  }
}
