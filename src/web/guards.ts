/** Who may ask, and how much. */
import type { IncomingMessage } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import { MAX_PAYLOAD_BYTES } from '../parse/payload.ts';
import { parseJson } from '../parse/text.ts';
import { isObject } from '../parse/values.ts';
import { isLoopback } from '../util/net.ts';
import { sameSecret } from '../util/secret.ts';
import type { Command } from './page/wire.ts';

/** Room for the largest payload, its escapes and its topic. */
const MAX_BODY_BYTES = 4 * MAX_PAYLOAD_BYTES;

/** A request that is turned away. The message names the cause and the way out. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/**
 * Keeps other sites out. One can point its own name at this machine (DNS rebinding), but that gets it
 * no token: so with a token, any name will do.
 */
export function checkSite({ headers: { host = '', origin } }: IncomingMessage, token?: string): void {
  if (token === undefined && !isLoopback(host.replace(/:\d+$/, '')))
    throw new HttpError(403, 'this page answers only as localhost: set web.token to use another name');
  if (origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`)
    throw new HttpError(403, 'the request comes from another site: a proxy must pass on the Host header');
}

export function checkToken({ headers }: IncomingMessage, token?: string): void {
  if (token === undefined) return;
  const given = /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  if (!sameSecret(percentDecode(given), token))
    throw new HttpError(401, 'the token is missing or wrong: give the value of web.token');
}

/** No form can send this type, and another site's script has to ask first. */
export async function jsonIn(request: IncomingMessage): Promise<unknown> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? ''))
    throw new HttpError(415, 'send the command as application/json');
  return parseJson(await bodyOf(request));
}

export async function commandIn(request: IncomingMessage): Promise<Command> {
  const body = await jsonIn(request);
  if (isObject(body) && typeof body.topic === 'string' && typeof body.payload === 'string')
    return { topic: body.topic, payload: body.payload };
  throw new HttpError(400, 'send {"topic": "…", "payload": "…"}, both as text');
}

function bodyOf(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(new HttpError(413, `the request is too large: send at most ${MAX_BODY_BYTES} bytes`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', () => reject(new HttpError(400, 'the request broke off')));
  });
}
