import { type Command, HEARTBEAT_MS, type Outcome, type Update, updated, type View } from './wire.ts';

const SILENCE_MS = 2.5 * HEARTBEAT_MS;
const RETRY_MS = 1000;
const CLOCK_SAMPLES = 8;

export type Status =
  | { readonly kind: 'connecting' }
  | { readonly kind: 'live'; readonly view: View }
  | { readonly kind: 'locked'; readonly tried: boolean }
  | { readonly kind: 'unreachable'; readonly reason: string };

/** The page's line to the agent. It reads the events itself, as EventSource can send no token. */
export class Connection {
  readonly #listener: (status: Status) => void;
  #status: Status = { kind: 'connecting' };
  #token = remembered((storage) => storage.getItem('token')) ?? '';
  #attempt = new AbortController();
  #timer: number | undefined;
  /** How far our clock was ahead of the agent's as the last updates came. The least has the least delay in it. */
  #leads: number[] = [];
  #queue: Promise<unknown> = Promise.resolve();

  constructor(listener: (status: Status) => void) {
    this.#listener = listener;
  }

  /** The time on the agent's clock. */
  get now(): number {
    return performance.now() - Math.min(...this.#leads);
  }

  /** Watches while the page can be seen: a browser allows a site only six connections over all its tabs. */
  start(): void {
    document.addEventListener('visibilitychange', () => {
      if (this.#status.kind === 'live') this.#set({ kind: 'connecting' });
      this.#connect();
    });
    this.#connect();
  }

  signIn(token: string): void {
    this.#token = token;
    remembered((storage) => storage.setItem('token', token));
    this.#connect();
  }

  /** Commands go one at a time, so that they apply in the order given. */
  send(command: Command): Promise<Outcome> {
    const outcome = this.#queue.then(() => this.#post('command', command));
    this.#queue = outcome;
    return outcome;
  }

  press(): Promise<Outcome> {
    return this.#post('press', {});
  }

  async #post(path: string, body: object): Promise<Outcome> {
    const failed = (message: string): Outcome => ({ ok: false, error: { message } });
    if (this.#status.kind !== 'live') return failed('not sent, as the agent is unreachable');
    try {
      const response = await fetch(path, {
        method: 'POST',
        headers: { ...this.#credentials(), 'content-type': 'application/json' },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(SILENCE_MS),
      });
      return response.ok ? await response.json() : failed(await response.text());
    } catch {
      return failed('the agent did not answer: it may or may not have carried this out');
    }
  }

  #credentials(): Record<string, string> {
    return this.#token ? { authorization: `Bearer ${encodeURIComponent(this.#token)}` } : {};
  }

  #connect(): void {
    this.#hangUp();
    if (document.hidden) return;
    this.#attempt = new AbortController();
    const { signal } = this.#attempt;
    this.#watch(signal).catch(() => signal.aborted || this.#lose('there is no connection to it'));
  }

  async #watch(signal: AbortSignal): Promise<void> {
    this.#expectWord();
    const response = await fetch('events', { headers: this.#credentials(), signal });
    if (response.status === 401) {
      this.#hangUp();
      return this.#set({ kind: 'locked', tried: this.#token !== '' });
    }
    if (!response.ok || !response.body) {
      const ours = response.headers.get('content-type')?.startsWith('text/plain');
      return this.#lose(ours ? await response.text() : `the answer is HTTP ${response.status}`);
    }

    let view: View | undefined;
    this.#leads = [];
    for await (const { now, ...changes } of updatesIn(response.body)) {
      signal.throwIfAborted();
      this.#expectWord();
      this.#leads = [performance.now() - now, ...this.#leads].slice(0, CLOCK_SAMPLES);
      view = updated(view, changes);
      if (Object.keys(changes).length) this.#set({ kind: 'live', view });
    }
    this.#lose('it closed the connection');
  }

  #expectWord(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lose('it has stopped answering'), SILENCE_MS);
  }

  #lose(reason: string): void {
    this.#hangUp();
    this.#timer = setTimeout(() => this.#connect(), RETRY_MS);
    this.#set({ kind: 'unreachable', reason });
  }

  #hangUp(): void {
    clearTimeout(this.#timer);
    this.#attempt.abort();
  }

  #set(status: Status): void {
    this.#status = status;
    this.#listener(status);
  }
}

async function* updatesIn(body: NonNullable<Response['body']>): AsyncGenerator<Update> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (rest + chunk.value).split('\n\n');
    rest = events.pop() ?? '';
    for (const event of events) yield JSON.parse(event.slice('data:'.length));
  }
}

/** A browser that blocks site data throws at any touch of its storage. */
function remembered<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
