import { isObject, type Schema, scalar, toNumber, toText, toWord } from './values.ts';

export const DAY_MS = 86_400_000;

const UNITS: readonly [ms: number, names: string][] = [
  [7 * DAY_MS, 'w week weeks'],
  [DAY_MS, 'd day days'],
  [3_600_000, 'h hr hrs hour hours'],
  [60_000, 'min m mins minute minutes'],
  [1000, 's sec secs second seconds'],
  [1, 'ms msec msecs milli millis millisecond milliseconds'],
];
const UNIT_MS = new Map(UNITS.flatMap(([ms, names]) => names.split(' ').map((name) => [name, ms])));
const LONGEST_TIME = 80;
/** As in `1d 2h 3min 4s`. */
const MOST_PARTS = 4;

/** `2 min`. A comma before three digits may group thousands, so it is no decimal mark. */
const PART = /(\d{1,15}(?:\.\d{1,15}|,\d\d?)?|\.\d{1,15})\s*([a-z]{1,12})(?:,? and |,?\s*)/y;
/** `0:01:30` ends a time, as Home Assistant and Python write it. `1:30` could be hours or minutes. */
const CLOCK = /(?<!\d)(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)$/;
/** ISO 8601's `P1DT2H`, without months and years, whose length varies. */
const ISO = /^p((?:[\d.]{1,15}[wd]){0,2})(?:t(.+))?$/;

const partMs = (amount: number, unit = ''): number =>
  amount >= 0 ? amount * (UNIT_MS.get(unit) ?? NaN) : NaN;

function millisecondsIn(word: string): number {
  if (!word || word.length > LONGEST_TIME) return NaN;
  let text = word[0] === 'p' ? word.replace(ISO, '$1$2') : word;
  if (text.includes(':')) text = text.replace(CLOCK, '$1h$2m$3s');
  let sum = 0;
  PART.lastIndex = 0;
  for (let count = 0; count < MOST_PARTS; count++) {
    const part = PART.exec(text);
    if (!part) break;
    sum += partMs(Number(part[1]) || Number(part[1]?.replace(',', '.')), part[2]);
    if (PART.lastIndex === text.length) return sum;
  }
  return NaN;
}

/** The milliseconds in `5s`, `1h 30min`, `0:01:30`, `PT5S` or `{ minutes: 2 }`, or NaN. */
function toMilliseconds(value: unknown): number {
  const units = isObject(value) ? Object.keys(value) : [];
  const ms =
    isObject(value) && units.length
      ? units.reduce((sum, unit) => sum + partMs(toNumber(value[unit]) ?? NaN, unit), 0)
      : millisecondsIn(toWord(value));
  // To the microsecond, or 1.1s would be 1100.0000000000002.
  return Math.round(ms * 1000) / 1000;
}

function timeIn(unit: string, unitMs: number, least: number, most: number): Schema<number> {
  const expected = `a number of ${unit} from ${least} to ${most}, or such a time with a unit, as in 5s, 2min or 1h`;
  const convert = (value: unknown): number | undefined => {
    const amount = toNumber(value) ?? toMilliseconds(value) / unitMs;
    return amount >= least && amount <= most ? amount : undefined;
  };
  return scalar(expected, convert, { form: { kind: 'time', expected, least, most } });
}

/** A time in milliseconds, which is what a bare number counts. */
export const duration = (least: number, most: number): Schema<number> =>
  timeIn('milliseconds', 1, least, most);

/** A time in seconds, which is what a bare number counts. */
export const seconds = (least: number, most: number): Schema<number> => timeIn('seconds', 1000, least, most);

/** A time in the largest unit that it fills whole, such as `26h`. */
export function spellDuration(ms: number): string {
  const [unitMs, names] = UNITS.find(([each]) => ms >= each && ms % each === 0) ?? [1, 'ms'];
  return `${ms / unitMs}${names.split(' ')[0]}`;
}

function toTimeOfDay(value: unknown): number | undefined {
  const word = toWord(value).replace('noon', '12pm').replace('midnight', '12am');
  const match = /^(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?|h)?\s?(?:([ap])\.?m\.?)?$/.exec(word);
  if (!match) return undefined;
  const [, hours, minutes = 0, half] = match;
  if (half && (Number(hours) < 1 || Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const minute = hour * 60 + Number(minutes);
  return minute <= 1440 ? minute % 1440 : undefined;
}

/** Such as `22:00 to 07:00`, from minutes since midnight. */
export function spellHours({ from, to }: { readonly from: number; readonly to: number }): string {
  return [from, to].map((minute) => new Date(minute * 60_000).toISOString().slice(11, 16)).join(' to ');
}

/** Minutes since midnight, from `22:00`, `22:00:00`, `22.00`, `22h`, `7` or `10:30 pm`. */
export const timeOfDay = scalar('a time of day, such as "22:00" or "10:30 pm"', toTimeOfDay);

/** The usual spelling of a time zone's name, or undefined if there is no such zone. */
export function toTimeZone(value: unknown): string | undefined {
  try {
    const name = toText(value)?.trim().replaceAll(' ', '_') ?? '';
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

export const timeZone = scalar('the name of a time zone, such as Europe/Berlin', toTimeZone);
