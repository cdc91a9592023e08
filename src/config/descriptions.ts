/** What keys mean that are not `described` where they are defined, by their paths. */
export const DESCRIPTIONS: Readonly<Record<string, string>> = {
  'leds.driver': 'With pwm, the LED can dim.',
  'leds.level': 'The level that lights the LED.',
  'alerts.name': 'It is raised on alert/<name> under the base topic.',
  'alerts.leds': 'The LEDs that show it, or a command for each. By default all.',
  'alerts.when': 'Raises it while a topic meets a condition.',
  'alerts.when.topic': 'The topic to follow. It may have wildcards.',
  'alerts.when.path': 'A field of a JSON payload, with dots for depth.',
  'alerts.when.is': 'Holds for this value, or any of these.',
  'alerts.when.is_not': 'Holds for every other value.',
  'alerts.when.above': 'Holds for a greater number.',
  'alerts.when.below': 'Holds for a smaller number.',
  'alerts.when.for_ms': 'How long it must hold first.',
  'alerts.when.silent_ms': 'Holds once no message has come for this long.',
};
