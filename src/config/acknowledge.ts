import * as v from 'valibot';
import type { ButtonSpec } from '../agent/button.ts';
import { gpioNumber } from '../parse/names.ts';
import { level } from '../parse/show.ts';
import { described, fields, type Schema } from '../parse/values.ts';

/** What acknowledges the alarms that show, beside the command `ACK`. */
export interface Acknowledger {
  readonly button?: ButtonSpec;
}

const button: Schema<Acknowledger> = v.pipe(
  fields(
    {
      pin: described('The BCM GPIO number of a push button.', gpioNumber),
      level: described(
        'The level of that pin while the button is pressed. By default it is low, for a button to ground.',
        v.optional(level),
      ),
    },
    { hints: { gpio: 'use pin', button: 'use pin', pull: 'use level: the pin is pulled the other way' } },
  ),
  v.transform(({ pin, level = 'low' }) => ({ button: { pin, level } })),
);

export const acknowledge = button;
