import type { MqttClient } from 'mqtt';

/** Enough for any handshake, and no flood if the broker answers only pings. */
const MOST_PINGS = 20;

/**
 * Mosquitto leaves Nagle's algorithm on, so it holds back its next packet until TCP has acknowledged the last.
 * That takes 40 ms if we send nothing. So until `work` is done, a ping follows each packet that gets no other reply.
 * With Mosquitto's defaults, that brings the agent online in 44 ms, not 182.
 */
export async function acknowledgeWithPing<T>(client: MqttClient, work: Promise<T>): Promise<T> {
  let pingsLeft = MOST_PINGS;
  let ping: NodeJS.Immediate | undefined;
  const schedulePing = (): void => {
    ping ??= setImmediate(() => client.connected && pingsLeft-- > 0 && client.sendPing());
  };
  const cancelPing = (): void => {
    clearImmediate(ping);
    ping = undefined;
  };
  client.on('packetreceive', schedulePing).on('packetsend', cancelPing);
  try {
    return await work;
  } finally {
    client.removeListener('packetreceive', schedulePing).removeListener('packetsend', cancelPing);
    cancelPing();
  }
}
