import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { generate, parser } from 'mqtt-packet';
import { onTestFinished } from 'vitest';

/** The id of a request of the meddler's own, whose answer follows the replays of a subscription. */
const SENTINEL = 65_535;

/**
 * Sits in front of the Mosquitto on `port`, and changes how single packets fare. Each hook can be replaced
 * at any time. `toBroker` and `toAgent` return 'drop' to swallow a packet, or 'reset' to break the connection.
 * `replayDelay` returns how many ms to hold a replay back, while live messages overtake it, as EMQX 5 does.
 * `onLate` is told when such a replay has been sent. `tellAgent` sends a packet that was swallowed.
 */
export async function startMeddler(port, hooks = {}) {
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.setNoDelay().on('error', () => {}));
    near.on('close', () => far.destroy());
    far.on('close', () => near.destroy());
    let protocolVersion;
    let inReplays = false;
    const send = (socket, packet) => socket.writable && socket.write(generate(packet, { protocolVersion }));
    const listen = (socket, hook, pass) => {
      const packets = parser({ protocolVersion }).on('packet', (packet) => {
        const fate = meddler[hook]?.(packet);
        if (fate === 'reset') near.resetAndDestroy();
        else if (fate !== 'drop' && !near.destroyed) pass(packet);
      });
      socket.on('data', (chunk) => packets.parse(chunk));
    };

    meddler.tellAgent = (packet) => send(near, packet);
    function sendLate(packet) {
      send(near, packet);
      meddler.onLate?.(packet);
    }
    function fromBroker(packet) {
      if (packet.cmd === 'suback') inReplays = true;
      if (packet.cmd === 'unsuback' && packet.messageId === SENTINEL) inReplays = false;
      else if (packet.cmd !== 'publish' || !inReplays || !meddler.replayDelay?.(packet)) send(near, packet);
      else setTimeout(sendLate, meddler.replayDelay(packet), packet);
    }
    listen(near, 'toBroker', (packet) => {
      if (packet.cmd === 'connect') {
        protocolVersion = packet.protocolVersion;
        listen(far, 'toAgent', fromBroker);
      }
      send(far, packet);
      if (packet.cmd === 'subscribe')
        send(far, { cmd: 'unsubscribe', messageId: SENTINEL, unsubscriptions: ['none'] });
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const meddler = {
    url: `mqtt://127.0.0.1:${server.address().port}`,
    port: server.address().port,
    ...hooks,
  };
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return meddler;
}
