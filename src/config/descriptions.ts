/** What keys mean that are not `described` where they are defined, by their paths. */
export const DESCRIPTIONS: Readonly<Record<string, string>> = {
  'leds.driver': 'With pwm, the LED can dim.',
  'leds.level': 'The level that lights the LED.',
};
