const OUTPUT = 1;
// From the BCM2835 data sheet: the function (4 is Alt0, 2 is Alt5) that puts a pin on its PWM channel.
const PWM = { 12: [4, 0], 13: [4, 1], 18: [2, 0], 19: [2, 1] };

/** The duty that a pin of a virtual Pi shows after these register calls, or null while nothing drives it. */
export function dutyOf(events, pin) {
  const last = (what, target) =>
    events.findLast((event) => event.what === what && event.pin === target)?.value;
  if (last('function', pin) === OUTPUT) return last('write', pin) ?? 0;
  const [alternative, channel] = PWM[pin] ?? [];
  if (alternative === undefined || last('function', pin) !== alternative) return null;
  if (!last('pwm-enable', channel) || !last('pwm-clock', 0)) return null;
  return last('pwm-data', channel) / last('pwm-range', channel);
}

/** Each duty that a pin has shown, without repeats. */
export function historyOf(events, pin) {
  return events
    .map((_, index) => dutyOf(events.slice(0, index + 1), pin))
    .filter((duty, index, duties) => duty !== null && duty !== duties[index - 1]);
}
