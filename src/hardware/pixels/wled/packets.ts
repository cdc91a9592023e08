/** WLED's realtime packets, as `handleNotifications` in its udp.cpp reads them. */

const DRGB = 2;
const DNRGB = 4;
const MOST_IN_DRGB = 490;
const MOST_IN_DNRGB = 489;
/** WLED goes back to its own picture when no packet has come for this long. */
const TIMEOUT_S = 2;
/** WLED scales what it gets by its own brightness, which is a half by default, and may round a 1 down to dark. */
const FAINTEST = 2;

/** A timeout of 0 gives the strip back at once. */
export const RELEASE = Buffer.of(DRGB, 0);

/** The packet for one stretch of a strip. */
export interface Packet {
  readonly bytes: Buffer;
  /** Rewrites `bytes` from the levels of the whole strip, and returns whether they changed. */
  encode(levels: Uint16Array): boolean;
}

/** A long strip is cut into equal stretches, as WLED ignores a DNRGB packet that has only one pixel. */
export function packetsFor(count: number): Packet[] {
  if (count <= MOST_IN_DRGB) return [packet([DRGB, TIMEOUT_S], 0, count)];
  const parts = Math.ceil(count / MOST_IN_DNRGB);
  const startOf = (part: number): number => Math.floor((part * count) / parts);
  return Array.from({ length: parts }, (_, part) => {
    const start = startOf(part);
    return packet([DNRGB, TIMEOUT_S, start >> 8, start & 0xff], start, startOf(part + 1));
  });
}

function packet(header: readonly number[], start: number, end: number): Packet {
  const bytes = Buffer.alloc(header.length + 3 * (end - start));
  bytes.set(header);
  return {
    bytes,
    encode(levels) {
      let changed = false;
      for (let from = 3 * start, at = header.length; at < bytes.length; from++, at++) {
        const level = levels[from] ? Math.max(FAINTEST, levels[from] as number) : 0;
        changed ||= bytes[at] !== level;
        bytes[at] = level;
      }
      return changed;
    },
  };
}
