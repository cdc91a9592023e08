import { expect } from 'vitest';

export const level = (pi, pin) => expect.poll(() => pi.writes(pin).at(-1));

/** The duty of the Pi's one PWM LED, from 0 to 1. */
export function duty(pi) {
  const last = (what) => pi.events().findLast((event) => event.what === what).value;
  return expect.poll(() => last('pwm-data') / last('pwm-range'));
}

/** Waits until a pin has gone on and off twice more. */
export function blinks(pi, pin) {
  const before = pi.writes(pin).length;
  return expect.poll(() => pi.writes(pin).slice(before).join('')).toContain('1010');
}
