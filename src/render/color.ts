/** Each from 0 to 255. */
export interface Rgb {
  readonly r: number;
  readonly g: number;
  readonly b: number;
}

export const WHITE: Rgb = { r: 255, g: 255, b: 255 };

export const CHANNEL_NAMES = ['r', 'g', 'b'] as const;

export function hexOf({ r, g, b }: Rgb): string {
  return `#${[r, g, b].map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}

export function isBlack({ r, g, b }: Rgb): boolean {
  return r + g + b === 0;
}

export function sameColors(
  a: readonly (Rgb | undefined)[] = [],
  b: readonly (Rgb | undefined)[] = [],
): boolean {
  const same = (x?: Rgb, y?: Rgb): boolean => x?.r === y?.r && x?.g === y?.g && x?.b === y?.b;
  return a.length === b.length && a.every((color, index) => same(color, b[index]));
}

/** The nearest of the seven colours that three switches can make. It goes by hue, so navy is blue. */
export function nearestOfSeven({ r, g, b }: Rgb): Rgb {
  const half = Math.max(r, g, b) / 2;
  return { r: r > half ? 255 : 0, g: g > half ? 255 : 0, b: b > half ? 255 : 0 };
}

const GAMMA = 2.2;
/** Gamma alone would round the lowest brightnesses to a dark LED. */
const FAINTEST_DUTY = 0.001;

/** The duty that looks this bright, both from 0 to 1. */
export function dutyFor(lightness: number): number {
  if (lightness === 0 || lightness === 1) return lightness;
  return FAINTEST_DUTY + (1 - FAINTEST_DUTY) * lightness ** GAMMA;
}

/**
 * The duty of one channel of a colour whose brightest channel looks as bright as `brightest`. Only that one is
 * kept from going dark, and the others follow in proportion. Lifting each would turn every faint colour white.
 */
export function channelDuty(
  lightness: number,
  brightest: number,
  brightestDuty = dutyFor(brightest),
): number {
  return lightness === brightest ? brightestDuty : brightestDuty * (lightness / brightest) ** GAMMA;
}
