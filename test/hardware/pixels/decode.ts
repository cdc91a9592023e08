// What a pixel makes of its data line. It shares nothing with the encoder, and throws at what a data sheet forbids.

const around = (ns) => [ns - 150, ns + 150];

/** The least and most nanoseconds of high and of low, for a 0 and for a 1, as each data sheet gives them. */
const SHEETS = {
  ws2812: [
    { high: around(350), low: around(800) },
    { high: around(700), low: around(600) },
  ],
  ws2812b: [
    { high: around(400), low: around(850) },
    { high: around(800), low: around(450) },
  ],
  'ws2812b-v5': [
    { high: [220, 380], low: [580, 1000] },
    { high: [580, 1000], low: [580, 1000] },
  ],
  sk6812: [
    { high: around(300), low: around(900) },
    { high: around(600), low: around(600) },
  ],
};
/** The longest reset that any revision asks for, the WS2812B's fifth. */
const RESET_NS = 280_000;

export const toBits = (bytes) => [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
const toBytes = (bits) => bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte, 2));

/** The frames in what an SPI bus sent at `hz`, each as the bytes that the pixels read. */
export function decodePulses(bytes, hz, type) {
  const near = (ns, [least, most]) => ns >= least && ns <= most;
  const frames = [];
  let bits = '';
  for (const [, ones, zeros] of toBits(bytes).matchAll(/(1+)(0*)/g)) {
    const [high, low] = [ones, zeros].map((run) => (run.length * 1e9) / hz);
    const isLast = low >= RESET_NS;
    const bit = SHEETS[type].findIndex((sheet) => near(high, sheet.high) && (isLast || near(low, sheet.low)));
    if (bit < 0) throw new Error(`a ${type} cannot read ${high} ns of high and ${low} ns of low`);
    bits += bit;
    if (!isLast) continue;
    frames.push(toBytes(bits));
    bits = '';
  }
  if (bits) throw new Error('a frame has no reset after it');
  return frames;
}

/**
 * The whole frames in the bits that a chain of `count` APA102 pixels was clocked. Each is a list of its colour
 * bytes, scaled by their pixel's current.
 */
export function decodeClocked(bits, count) {
  // A pixel starts with three ones and five bits of current. The last needs count / 2 more clocks, a Blinkt! 36.
  const frame = new RegExp(`0{32}((?:111[01]{29}){${count}})0{${32 + Math.ceil(count / 2)}}`, 'g');
  if (/1/.test(bits.replace(frame, '').replace(/0{32}1.*$/, ''))) throw new Error('bits outside a frame');
  return [...bits.matchAll(frame)].map(([, pixels]) =>
    pixels.match(/.{32}/g).flatMap((pixel) => {
      const [current, ...colors] = toBytes(pixel);
      return colors.map((color) => (color * (current & 31)) / 31);
    }),
  );
}
