import { messageOf } from '../util/words.ts';
import { type Coverage, type Duties, HardwareError, type OnFault, type Output } from './hardware.ts';
import { watchDevice } from './watch.ts';

/** A device that takes too long to wait for. Both ways of sending take the levels as they are at the call. */
export interface Port {
  /** A file that goes when the device does. */
  readonly path?: string | undefined;
  send(): Promise<void>;
  /** Blocks, and has the last word even if a `send` is under way. */
  sendNow(): void;
  close(): void;
}

/** Notes what one LED is to show, where its device's port reads it. Returns whether that changed anything. */
export type Store = (duties: Duties, coverage?: Coverage) => boolean;

/**
 * Keeps a slow device showing the newest levels of its LEDs, with one frame under way at a time. Frames that
 * come meanwhile are not queued: the next one to go out has the levels of that moment.
 */
export class Feed {
  readonly #connect: () => Port;
  readonly #holders = new Set<{ readonly onFault: OnFault | undefined }>();
  #port: Port | undefined;
  #unwatch: (() => void) | undefined;
  #sending: Promise<void> | undefined;
  #stale = false;
  /** Why the last frame failed. It stands until one gets through, though the device may open meanwhile. */
  #failure: HardwareError | undefined;

  constructor(connect: () => Port) {
    this.#connect = failingForTheTurn(connect);
  }

  /** An LED on the device. */
  hold(store: Store, first: Duties, onFault?: OnFault, firstCoverage?: Coverage): Output {
    const write = (duties: Duties, coverage?: Coverage): void => {
      if (store(duties, coverage)) this.#stale = true;
      if (!this.#port) this.#open();
      if (this.#failure) throw this.#failure;
    };
    write(first, firstCoverage);
    const holder = { onFault };
    this.#holders.add(holder);
    return {
      write,
      close: () => {
        if (this.#holders.delete(holder) && this.#holders.size === 0) this.#finish();
      },
    };
  }

  flush(): void {
    const port = this.#port;
    if (!port || !this.#stale || this.#sending) return;
    this.#stale = false;
    this.#sending = port.send().then(
      () => {
        this.#sending = this.#failure = undefined;
        this.flush();
      },
      (error) => {
        this.#sending = undefined;
        if (port !== this.#port) return this.flush();
        this.#failure = new HardwareError(messageOf(error));
        this.#lose(this.#failure.message);
      },
    );
  }

  #open(): void {
    this.#port = this.#connect();
    this.#stale = true;
    this.#unwatch = watchDevice(this.#port.path, (message) => this.#lose(message));
  }

  #lose(message: string): void {
    this.#drop();
    for (const { onFault } of [...this.#holders]) onFault?.(message);
  }

  /** A light keeps its last colour, and the process may exit at once, so the last frame cannot wait. */
  #finish(): void {
    this.#failure = undefined;
    try {
      if (this.#stale || this.#sending) this.#port?.sendNow();
    } finally {
      this.#drop();
    }
  }

  #drop(): void {
    const port = this.#port;
    this.#port = undefined;
    this.#unwatch?.();
    // A write that waits for a thread would go to whichever file got the descriptor next.
    if (this.#sending) void this.#sending.then(() => port?.close());
    else port?.close();
  }
}

/**
 * Once it has failed, it fails alike without another try, until the present turn of the event loop ends.
 * Thousands of LEDs may ask for one absent device each second.
 */
export function failingForTheTurn<T>(attempt: () => T): () => T {
  let failure: unknown;
  return () => {
    if (failure) throw failure;
    try {
      return attempt();
    } catch (error) {
      failure = error;
      queueMicrotask(() => {
        failure = undefined;
      });
      throw error;
    }
  };
}
