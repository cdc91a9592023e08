// A stand-in for a WLED controller, on loopback. It follows the rules of `handleNotifications` and `realtimeLock`
// in WLED's udp.cpp and of `serializeInfo` in its json.cpp, and shares nothing with the agent's encoder.
import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';

const LOOPBACK = '127.0.0.1';
const LARGEST_PACKET = 1472;
/** No protocol of WLED's starts with this byte. */
const MARKER = 0xfe;

/** HTTP and UDP share one port, unless `ownUdpPort` is set. It emits 'packet' for each one that arrives. */
export async function startWled({ count = 8, ownUdpPort = false } = {}) {
  let pixels = [];
  let liveUntil = -Infinity;
  const isLive = () => performance.now() <= liveUntil;

  function receive(packet) {
    const [protocol, timeout] = packet;
    if (packet.length > LARGEST_PACKET || packet.length < 2 || protocol < 1 || protocol > 5) return;
    if (timeout === 0) {
      liveUntil = -Infinity;
      return;
    }
    if (!isLive()) pixels = Array.from({ length: count }, () => [0, 0, 0]);
    if (liveUntil !== Infinity)
      liveUntil = timeout === 255 ? Infinity : performance.now() + 1000 * timeout + 1;
    if (protocol === 2 && packet.length > 4) paint(0, packet.subarray(2));
    if (protocol === 4 && packet.length > 7) paint(packet.readUInt16BE(2), packet.subarray(4));
  }

  function paint(first, bytes) {
    for (let at = 0; at + 3 <= bytes.length && first + at / 3 < count; at += 3)
      pixels[first + at / 3] = [...bytes.subarray(at, at + 3)];
  }

  const http = createServer((request, response) => {
    wled.requests.push(request.url);
    wled.answer(response);
  });
  const udp = await bindBeside(http, ownUdpPort);
  udp.on('message', (packet) => {
    if (packet[0] === MARKER) return wled.emit('marker');
    wled.packets.push(packet);
    if (!wled.loses(packet)) receive(packet);
    wled.emit('packet', packet);
  });

  const info = () => ({ ver: '0.15.0', leds: { count }, udpport: udp.address().port, live: isLive() });
  const wled = Object.assign(new EventEmitter(), {
    host: `${LOOPBACK}:${http.address().port}`,
    /** All that were sent to it, the lost ones too. */
    packets: [],
    requests: [],
    /** A test may replace `loses` and `answer`. */
    loses: () => false,
    answer: (response) => wled.tellInfo(response),
    tellInfo: (response) => response.end(JSON.stringify(info())),
    /** Each pixel's red, green and blue, or 'own' while it shows its own picture. */
    picture: () => (isLive() ? pixels : 'own'),
    restart() {
      liveUntil = -Infinity;
    },
    /** Resolves once it has read every packet that was sent before. */
    async settled() {
      udp.send(Buffer.of(MARKER), udp.address().port, LOOPBACK);
      await once(wled, 'marker');
    },
    closeHttp() {
      http.close();
      http.closeAllConnections();
    },
    close() {
      wled.closeHttp();
      udp.close();
    },
  });
  return wled;
}

/** Starts the HTTP server, and returns a UDP socket. The port that is free for one may be taken for the other. */
async function bindBeside(http, ownUdpPort) {
  await once(http.listen(0, LOOPBACK), 'listening');
  const udp = createSocket('udp4').bind(ownUdpPort ? 0 : http.address().port, LOOPBACK);
  try {
    await once(udp, 'listening');
    return udp;
  } catch {
    udp.close();
    await once(http.close(), 'close');
    return bindBeside(http, ownUdpPort);
  }
}
