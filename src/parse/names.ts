import type { LedRef } from '../agent/command.ts';
import { FIRST_DYNAMIC_MODE, Mode } from '../engine/index.ts';
import { CUSTOM, isDynamic, modeKey, TOGGLE } from '../render/pattern.ts';
import { type Schema, scalar, toFlag, toText, toWhole } from './values.ts';

const TOPIC_WORDS = ['mode', 'alert', 'set', 'state', 'status', 'info', 'profile', 'profiles', 'result'];
const MODE_NAMES = Object.keys(Mode);

const LONGEST_NORMALIZED = 256;

/** Putting accents in order takes quadratic time, so text too long for a name stays as it is. */
export function tidy(text: string): string {
  const trimmed = text.trim();
  return trimmed.length > LONGEST_NORMALIZED ? trimmed : trimmed.normalize();
}

/** `17`, `GPIO17` and `BCM 17` are pins. Anything else is a name. */
export function toLedRef(text: string): LedRef {
  const digits = /^(?:(?:gpio|bcm)[ _-]?)?(\d{1,6})$/i.exec(text.trim())?.[1];
  return digits ? Number(digits) : tidy(text);
}

/** Most messages name one of these, and so need none of the other readings. */
export function isBuiltinMode(value: unknown): value is string {
  return MODE_NAMES.includes(value as string);
}

/** The name of the mode that people mean by this: a number, a boolean, or EmbLED's constant. */
function toModeName(value: unknown): string | undefined {
  if (isBuiltinMode(value)) return value;
  const text = tidy(toText(value) ?? '');
  if (!text) return undefined;
  const number = toWhole(text, 0, Number.MAX_SAFE_INTEGER);
  if (number !== undefined) return MODE_NAMES[number] ?? `dynamic_${number - FIRST_DYNAMIC_MODE + 1}`;
  const lit = toFlag(text);
  if (lit !== undefined) return lit ? 'on' : 'off';
  return modeKey(text) === TOGGLE ? TOGGLE : text.replace(/^embled[\s_-]mode[\s_-]/i, '');
}

/** A name goes into topics, so it has none of their special characters. */
function name(further = '', allowed: (name: string) => boolean = () => true): Schema<string> {
  const convert = (value: unknown): string | undefined => {
    const text = tidy(toText(value) ?? '');
    return /^[^/+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]{1,64}$/u.test(text) && allowed(text)
      ? text
      : undefined;
  };
  return scalar(`1 to 64 printable characters without / + #${further}`, convert, { code: 'invalid_name' });
}

const isTopicWord = (text: string): boolean => TOPIC_WORDS.includes(text.toLowerCase());

export const alertName = name();

export const ledName = name(
  `, and no pin number or topic word (${TOPIC_WORDS.join(', ')})`,
  (text) => typeof toLedRef(text) === 'string' && !isTopicWord(text),
);

export const profileName = name(', and no number, topic word or word that already means a mode', (text) => {
  const key = modeKey(text);
  return (
    toModeName(text) === text && !isTopicWord(text) && !isDynamic(key) && key !== CUSTOM && key !== TOGGLE
  );
});

export const ledRef = scalar("a GPIO number or an LED's name", (value) =>
  typeof value === 'string' || typeof value === 'number' ? toLedRef(String(value)) : undefined,
);

export const gpioNumber = scalar('a BCM GPIO number, such as 17', (value) =>
  toWhole(toLedRef(toText(value) ?? ''), 0, 999_999),
);

export const modeName = scalar("a mode's name or number", toModeName);
