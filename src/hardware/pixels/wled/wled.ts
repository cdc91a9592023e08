import { messageOf } from '../../../util/words.ts';
import type { Store } from '../../feed.ts';
import {
  type Coverage,
  type Duties,
  HardwareError,
  type OnFault,
  type Output,
  type Remark,
} from '../../hardware.ts';
import type { StripSpec } from '../spec.ts';
import type { Transport } from '../transport.ts';
import { Controller } from './controller.ts';
import { type Packet, packetsFor, RELEASE } from './packets.ts';

/** Two repeats in a row can be lost before WLED's timeout of 2 s runs out. */
const REPEAT_MS = 600;
const ASK_EVERY_MS = 5000;
/** WLED takes 30 µs to send each pixel on, and loses the packets that pile up meanwhile. */
const MS_PER_PIXEL = 0.03;
/** The longest strips are on several outputs, which send side by side. */
const LONGEST_GAP_MS = 25;

/** A strip on a WLED controller. */
export function wledTransport({ count }: StripSpec, host: string): Transport {
  return {
    steps: 255,
    examine: async () => [await examine(count, host)],
    feed: (levels) => new WledFeed(host, levels),
  };
}

async function examine(wanted: number, host: string): Promise<Remark> {
  try {
    const { count } = await new Controller(host).ask();
    if (count === undefined)
      return { verdict: 'note', text: `${host} is there, but does not tell its pixel count as WLED would` };
    const has = `WLED at ${host} answers, and has ${count} pixels`;
    if (count < wanted)
      return { verdict: 'fault', text: `${has}: lower count to that, or add pixels in WLED` };
    if (count > wanted) return { verdict: 'note', text: `${has}: the rest go dark while an LED shows` };
    return { verdict: 'ok', text: has };
  } catch (error) {
    return { verdict: 'fault', text: messageOf(error) };
  }
}

/** Has the strip for as long as any of its LEDs has something to show, and leaves it to WLED otherwise. */
class WledFeed {
  readonly #host: string;
  readonly #levels: Uint16Array;
  readonly #packets: Packet[];
  readonly #gapMs: number;
  readonly #holders = new Set<{ readonly onFault: OnFault | undefined }>();
  /** The holders that are not idle. */
  readonly #busy = new Set<object>();
  #controller: Controller | undefined;
  #failure: HardwareError | undefined;
  #stale = false;
  #askTimer: NodeJS.Timeout | undefined;
  /** Runs while the agent has the strip. */
  #repeatTimer: NodeJS.Timeout | undefined;
  /** Runs while WLED is busy with the last frame. */
  #gapTimer: NodeJS.Timeout | undefined;

  constructor(host: string, levels: Uint16Array) {
    this.#host = host;
    this.#levels = levels;
    this.#packets = packetsFor(levels.length / 3);
    this.#gapMs = Math.min(LONGEST_GAP_MS, (levels.length / 3) * MS_PER_PIXEL);
  }

  hold(store: Store, first: Duties, onFault?: OnFault, firstCoverage?: Coverage): Output {
    const holder = { onFault };
    const note = (duties: Duties, coverage?: Coverage): void => {
      store(duties, coverage);
      if (coverage?.idle) this.#busy.delete(holder);
      else this.#busy.add(holder);
      this.#stale = true;
    };
    note(first, firstCoverage);
    this.#holders.add(holder);
    if (!this.#controller) this.#connect();
    if (this.#failure) onFault?.(this.#failure.message);
    return {
      // A controller that is too busy to answer may well show the frames.
      sendsWhileFaulty: true,
      write: (duties, coverage) => {
        note(duties, coverage);
        if (this.#failure) throw this.#failure;
      },
      close: () => {
        this.#busy.delete(holder);
        if (this.#holders.delete(holder) && this.#holders.size === 0) this.#finish();
      },
    };
  }

  flush(): void {
    if (!this.#stale || this.#gapTimer) return;
    this.#stale = false;
    if (this.#busy.size === 0) this.#release();
    else this.#show();
  }

  #show(): void {
    const sent = this.#sendFrame({ whole: !this.#repeatTimer });
    let turn = 0;
    // One packet at a time, so that a long strip costs no more than a short one.
    this.#repeatTimer ??= setInterval(() => {
      this.#controller?.send((this.#packets[turn++ % this.#packets.length] as Packet).bytes);
    }, REPEAT_MS).unref();
    if (!sent) return;
    this.#gapTimer = setTimeout(() => {
      this.#gapTimer = undefined;
      this.flush();
    }, this.#gapMs).unref();
  }

  /** Returns whether any packet was sent. Unless it is to be `whole`, only those that changed are. */
  #sendFrame({ whole }: { whole: boolean }): boolean {
    const packets = this.#packets.filter((packet) => packet.encode(this.#levels) || whole);
    for (const { bytes } of packets) this.#controller?.send(bytes);
    return packets.length > 0;
  }

  /** Darkness goes first, so that no light is left on for the timeout if the release is lost. */
  #release(): void {
    if (!this.#repeatTimer) return;
    clearInterval(this.#repeatTimer);
    this.#repeatTimer = undefined;
    this.#levels.fill(0);
    this.#sendFrame({ whole: false });
    this.#controller?.send(RELEASE);
  }

  #connect(): void {
    this.#controller = new Controller(
      this.#host,
      () => this.#repeatTimer && this.#sendFrame({ whole: true }),
    );
    void this.#watch(this.#controller, false);
  }

  /** Wi-Fi drops an answer now and then, so a controller that answered last time gets a second try. */
  async #watch(controller: Controller, answeredLastTime: boolean): Promise<void> {
    const problem = await controller.ask().then(() => undefined, messageOf);
    if (controller !== this.#controller) return;
    if (problem && answeredLastTime) return this.#watch(controller, false);
    this.#askTimer = setTimeout(() => void this.#watch(controller, !problem), ASK_EVERY_MS).unref();
    if (problem === this.#failure?.message) return;
    this.#failure = problem ? new HardwareError(problem) : undefined;
    if (problem) for (const { onFault } of [...this.#holders]) onFault?.(problem);
  }

  /** Nothing would end a picture that was left for good, so even a steady one gives way to WLED's own. */
  #finish(): void {
    this.#release();
    clearTimeout(this.#askTimer);
    clearTimeout(this.#gapTimer);
    this.#controller?.close();
    this.#controller = this.#failure = this.#gapTimer = undefined;
  }
}
