import * as v from 'valibot';
import type { ButtonSpec } from '../agent/button.ts';
import type { Test } from '../conditions/condition.ts';
import { gpioNumber } from '../parse/names.ts';
import { level } from '../parse/show.ts';
import { described, either, fields, isObject, type Schema } from '../parse/values.ts';
import { eventTest } from './conditions.ts';

/** What acknowledges the alarms that show, beside the command `ACK`. */
export interface Acknowledger {
  readonly button?: ButtonSpec;
  /** Each message that passes it acknowledges. */
  readonly event?: Test;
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

const message: Schema<Acknowledger> = v.pipe(
  eventTest,
  v.transform((event) => ({ event })),
);

const isTest = (value: unknown): boolean =>
  isObject(value) && !('pin' in value) && ('topic' in value || 'path' in value);

export const acknowledge = either((value) => (isTest(value) ? message : button), [button, message]);
