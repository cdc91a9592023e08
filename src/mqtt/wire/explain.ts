import { createRequire } from 'node:module';
import type { IDisconnectPacket } from 'mqtt';
import { codeOf, messageOf } from '../../util/words.ts';

const { ReasonCodes } = createRequire(import.meta.url)('mqtt') as typeof import('mqtt');

/** The reason codes that are acted on. Those below 128 are MQTT 3.1.1's. */
export const Reason = {
  oldBadVersion: 1,
  oldBadLogin: 4,
  oldNotAuthorized: 5,
  /** This and all above it are refusals. */
  refused: 128,
  malformed: 129,
  protocolError: 130,
  badVersion: 132,
  badLogin: 134,
  notAuthorized: 135,
  shuttingDown: 139,
  takenOver: 142,
  tooLarge: 149,
  tooFast: 150,
  overQuota: 151,
  noRetain: 154,
  noQos: 155,
} as const;

const BAD_LOGINS: unknown[] = [
  Reason.oldBadLogin,
  Reason.oldNotAuthorized,
  Reason.badLogin,
  Reason.notAuthorized,
];

/** "Not authorized, code 135". */
export function reasonText(code: number): string {
  return `${(ReasonCodes as Record<number, string>)[code] ?? 'Unknown reason'}, code ${code}`;
}

/** The broker ended the connection. Only MQTT 5 can say why. */
export class Closed extends Error {
  readonly reason: number | undefined;

  constructor({ reasonCode, properties }: Partial<IDisconnectPacket> = {}) {
    const detail = properties?.reasonString ? `: ${properties.reasonString}` : '';
    super(`the broker closed the connection${reasonCode ? ` (${reasonText(reasonCode)}${detail})` : ''}`);
    this.reason = reasonCode;
  }
}

/** Whether the other side hung up, as some brokers do instead of saying no. */
export function isHangUp(error: unknown): boolean {
  if (error instanceof Closed)
    return error.reason !== Reason.takenOver && error.reason !== Reason.shuttingDown;
  return codeOf(error) === 'ECONNRESET' || codeOf(error) === 'EPIPE';
}

/** What to check when a broker will not have these topics. */
export function adviceOn(topics: readonly string[], code?: number): string {
  if (code === Reason.tooLarge) return 'raise that limit';
  if (topics.some((topic) => topic.split('/').length > 8 || Buffer.byteLength(topic) > 256))
    return 'check its ACL, and its limits: AWS IoT Core takes 8 levels and 256 bytes in a topic';
  if (topics.some((topic) => /[. ]/.test(topic)))
    return 'check its ACL, and take the dot or space out of the name: NATS takes no space, and before 2.10 no dot';
  return 'check its ACL';
}

/** The cause of a failed connection, and what to check. */
export function explain(error: unknown): string {
  const code = codeOf(error);
  const message = typeof code === 'number' ? `${messageOf(error)}, code ${code}` : messageOf(error).trim();
  if (BAD_LOGINS.includes(code)) {
    return `the broker refused the login (${message}): check mqtt.username and mqtt.password`;
  }
  if (code === Reason.oldBadVersion || code === Reason.badVersion)
    return `the broker does not speak this version of MQTT (${message}): check mqtt.protocol`;
  if (error instanceof Closed && error.reason === Reason.takenOver)
    return `${message}: another client has our id, so give each its own mqtt.client_id`;
  if (code === 'ECONNREFUSED')
    return 'nothing listens there (ECONNREFUSED): check mqtt.url, and that the broker runs';
  if (/^(keepalive|connack) timeout/i.test(message))
    return `no answer from the broker (${message}): check the network`;
  if (/alert (certificate required|unknown ca|bad certificate|handshake failure)/i.test(message)) {
    return `the broker refused our certificate (${code}): check mqtt.cert_file and mqtt.key_file`;
  }
  if (/CERT|SIGNATURE/.test(String(code))) {
    return `the broker's certificate is not trusted (${message}): check mqtt.ca_file, the host name and the clock`;
  }
  return message;
}
