import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Dispatcher } from '../protocol/dispatcher.ts';
import type { Log } from '../util/log.ts';
import { localAuthority } from '../util/net.ts';
import { codeOf, messageOf, quote, stackOf } from '../util/words.ts';
import { Feed } from './feed.ts';
import { fileAt } from './files.ts';
import { checkSite, checkToken, commandIn, HttpError, jsonIn } from './guards.ts';
import type { Command, Outcome } from './page/wire.ts';
import type { Subject } from './subject.ts';

const MAX_READERS = 16;
const MAX_CONNECTIONS = 128;
/** Heartbeats keep a stream busy, so this ends only those that nobody reads. */
const IDLE_TIMEOUT_MS = 30_000;

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

export interface PageOptions extends Subject {
  readonly dispatcher: Dispatcher;
  readonly host: string;
  readonly port: number;
  readonly token: string | undefined;
}

/** Serves the live page, and returns what stops it. If it cannot listen, the agent does without. */
export async function startPage(options: PageOptions, log: Log): Promise<() => void> {
  const { host, port } = options;
  const feed = new Feed(options);
  const server = createServer((request, response) => {
    answer(request, response, options, feed).catch((error) => turnAway(response, error, log));
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;

  try {
    await once(server.listen(port, host), 'listening');
    server.on('error', (error) => log.warn(`live page: ${error.message}`));
    log.info(`live page at http://${localAuthority(host, (server.address() as AddressInfo).port)}/`);
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? `port ${port} is taken` : messageOf(error);
    log.warn(`no live page, as ${cause}: change web.port or web.host, or set web.enabled to false`);
  }
  return () => server.close().closeAllConnections();
}

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  { token, dispatcher, agent: { hardware }, buttonPin }: PageOptions,
  feed: Feed,
): Promise<void> {
  const { method, url = '' } = request;
  const path = url.replace(/\?.*/, '');
  checkSite(request, token);

  if (method === 'GET' && path === '/events') {
    checkToken(request, token);
    if (feed.readers >= MAX_READERS) throw new HttpError(503, `${MAX_READERS} pages are open: close one`);
    // Or nginx holds the events back.
    response.setHeader('x-accel-buffering', 'no');
    feed.add(begin(response, 200, 'text/event-stream'));
  } else if (method === 'POST' && path === '/command') {
    checkToken(request, token);
    const outcome = carryOut(await commandIn(request), dispatcher);
    begin(response, 200, 'application/json').end(JSON.stringify(outcome));
  } else if (method === 'POST' && path === '/press') {
    checkToken(request, token);
    await jsonIn(request);
    if (!hardware.press || buttonPin === undefined)
      throw new HttpError(409, 'there is no simulated button: that takes the simulator, and acknowledge.pin');
    hardware.press();
    begin(response, 200, 'application/json').end(JSON.stringify({ ok: true }));
  } else {
    const file = method === 'GET' || method === 'HEAD' ? await fileAt(path) : undefined;
    if (!file) throw new HttpError(404, 'there is nothing here: the page is at /');
    begin(response, 200, file.type).end(file.content);
  }
}

function carryOut({ topic, payload }: Command, dispatcher: Dispatcher): Outcome {
  if (!dispatcher.route(topic)) throw new HttpError(400, `${quote(topic)} is no command topic of this agent`);
  return dispatcher.dispatch({ topic, payload: Buffer.from(payload) }) ?? { ok: true };
}

function turnAway(response: ServerResponse, error: unknown, log: Log): void {
  const known = error instanceof HttpError;
  if (!known) log.error(`live page: ${stackOf(error)}`);
  const { status, message } = known ? error : new HttpError(500, "a bug in embled: see the agent's log");
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  // The rest of the body is not worth reading.
  response.setHeader('connection', 'close');
  begin(response, status, 'text/plain; charset=utf-8').end(message);
}

function begin(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, { ...HEADERS, 'content-type': type });
}
