import { setTimeout } from 'node:timers/promises';
import { type ButtonSpec, openButton, reservePin } from '../../agent/button.ts';
import type { Settings } from '../../config/schema.ts';
import { OWN_NAME } from '../../hardware/gpio/gpio.ts';
import type { Hardware } from '../../hardware/hardware.ts';
import { type Finding, note, reasonOf } from './finding.ts';

/** A long wire takes a moment to follow the pin's pull. */
const SETTLE_MS = 10;

/** Reads the acknowledge button once, if the settings have one. */
export async function examineButton(
  { acknowledge, leds }: Settings,
  hardware: Hardware | undefined,
): Promise<Finding[]> {
  const button = acknowledge?.button;
  if (!button || !hardware) return [];
  try {
    reservePin(hardware, button, leds);
    return [await read(button, hardware)];
  } catch (error) {
    return [{ verdict: 'fault', subject: 'button', text: reasonOf(error) }];
  }
}

async function read(button: ButtonSpec, hardware: Hardware): Promise<Finding> {
  const place = `GPIO ${button.pin}`;
  if (hardware.holderOf?.(button.pin) === OWN_NAME)
    return note('button', `the running agent has ${place}: stop it to see the button's level`);
  const input = openButton(hardware, button);
  await setTimeout(SETTLE_MS);
  const level = input.isHigh() ? 'high' : 'low';
  input.close();
  return level === button.level
    ? note('button', `${place} is ${level}, so it is pressed: if not, check its wiring and acknowledge.level`)
    : { verdict: 'ok', subject: 'button', text: `${place} is ${level}, so it is released` };
}
