import type { LedRef } from '../agent/command.ts';
import { Refusal } from '../agent/refusal.ts';
import { flagOf } from '../config/load.ts';
import { ledName, toLedRef } from '../parse/names.ts';
import { commandId, decodePayload } from '../parse/payload.ts';
import { SHOW_FIELDS, show } from '../parse/show.ts';
import { isObject, read, type Schema } from '../parse/values.ts';
import { TOGGLE } from '../render/pattern.ts';
import { UsageError } from './exit.ts';
import { FIELD_FLAGS, type Flags, given } from './options.ts';

export type Payload = Record<string, unknown>;

const FIELDS: Record<string, Schema<unknown>> = { ...SHOW_FIELDS, id: commandId };

/** What the agent would refuse in a payload is a mistake on the command line here. */
function asUsage<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Refusal ? new UsageError(error.message) : error;
  }
}

export function readArgument<T>(schema: Schema<T>, value: unknown, subject: string): T {
  return asUsage(() => read(schema, value, subject, isObject(value) ? '' : subject));
}

export function ledArgument(text: string): LedRef {
  const ref = toLedRef(text);
  return typeof ref === 'number' ? ref : readArgument(ledName, ref, "the LED's name");
}

/** The flags that were given among these fields of a command. They are checked here, and go as typed. */
export function fieldsFrom(flags: Flags, names: readonly string[] = Object.keys(FIELD_FLAGS)): Payload {
  const values = given(flags, names);
  for (const [name, value] of Object.entries(values)) {
    const schema = FIELDS[name];
    if (schema) readArgument(schema, value, flagOf(name));
  }
  return values;
}

/** A mode or a whole command object, and the flags. */
export function payloadOf(mode: string | undefined, flags: Flags): Payload {
  const content = asUsage(() => decodePayload(Buffer.from(mode ?? '')));
  const typed = content === undefined ? {} : { mode: content };
  return { ...(isObject(content) ? content : typed), ...fieldsFrom(flags) };
}

/** Checks a command as far as that needs no agent. */
export function checked(payload: Payload, flags: Flags): Payload {
  const { mode } = readArgument(show, payload, 'the command');
  if (flags.retain && mode === TOGGLE)
    throw new UsageError('toggle is no state that could be retained: use on or off');
  return payload;
}
