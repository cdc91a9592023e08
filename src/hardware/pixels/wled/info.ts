/** Asks a WLED controller whether it is there. The fields are those of `serializeInfo` in WLED's json.cpp. */
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { errnoOf } from '../../sysfs.ts';

/** WLED's answer has about 1 KB. */
const MOST_BYTES = 64 * 1024;

/** What a controller says of itself. One with no web server, such as ESPHome's, says nothing. */
export interface WledInfo {
  readonly count?: number;
  readonly udpPort?: number;
}

/** Any HTTP answer shows that the controller is there, and so does a refused connection. No redirect is followed. */
export async function askWled(address: string, port: number, signal: AbortSignal): Promise<WledInfo> {
  const request = get({ host: address, port, path: '/json/info', agent: false, signal });
  // An error after the answer has begun only cuts the body short.
  request.on('error', () => {});
  try {
    const [response] = await once(request, 'response');
    return await infoIn(response).catch(() => ({}));
  } catch (error) {
    if (errnoOf(error) === 'ECONNREFUSED') return {};
    throw error;
  } finally {
    request.destroy();
  }
}

async function infoIn(response: IncomingMessage): Promise<WledInfo> {
  let text = '';
  for await (const chunk of response) {
    text += chunk;
    if (text.length > MOST_BYTES) return {};
  }
  const { leds, udpport } = JSON.parse(text) as { leds?: { count?: unknown }; udpport?: unknown };
  return { count: wholeUpTo65535(leds?.count), udpPort: wholeUpTo65535(udpport) };
}

function wholeUpTo65535(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 65_536
    ? value
    : undefined;
}
