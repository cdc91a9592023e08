/** The payloads of the topics that say what happened: `alert/<name>`, `alert` and `night`. */
import * as v from 'valibot';
import type { Command } from '../agent/command.ts';
import { Refusal } from '../agent/refusal.ts';
import { alertName } from '../parse/names.ts';
import { commandId } from '../parse/payload.ts';
import { mistakeInShow, SHOW_FIELDS, SHOW_HINTS, toShow } from '../parse/show.ts';
import { fields, isObject, read, rule, scalar, toFlag, toNumber, toWord } from '../parse/values.ts';

const id = v.optional(commandId);

/** A count of open doors or failed builds raises an alert while it is above 0. */
function toOnOrOff(value: unknown): boolean | undefined {
  const number = toNumber(value);
  return number === undefined || number < 0 ? toFlag(value) : number > 0;
}

const isAck = (value: unknown): boolean => ['ack', 'acknowledge'].includes(toWord(value));

const onOrOff = scalar('ON or OFF', toOnOrOff);
const alertState = scalar('ACK, ON or OFF', toOnOrOff);

const acknowledging = fields({ state: scalar('ACK', (value) => isAck(value) || undefined), id });

const clearing = fields({ clear: scalar('true', (value) => toFlag(value) || undefined), id });

const changes = v.pipe(
  fields({ state: v.optional(alertState), ...SHOW_FIELDS, id }, { hints: SHOW_HINTS }),
  rule(mistakeInShow),
);

/** `{"clear":true}` clears an alert as an empty payload does, but can carry an id. */
export function isClearing(payload: unknown): boolean {
  return isObject(payload) && 'clear' in payload && read(clearing, payload, 'a command with clear').clear;
}

/** `ACK`, or an object with that state, which can carry an id. */
function isAcknowledging(payload: unknown): boolean {
  if (!isObject(payload)) return isAck(payload);
  return isAck(payload.state) && read(acknowledging, payload, 'a command with ACK').state;
}

export function readDeclared(name: string | undefined, payload: unknown): Command | undefined {
  if (name === undefined) return readForAll(payload);
  const alert = read(alertName, name, "the alert's name, last in the topic,");
  if (payload === undefined || isClearing(payload)) return { kind: 'dismiss', alert };
  if (isAcknowledging(payload)) return { kind: 'acknowledge', alert };
  const {
    state = true,
    id: _,
    ...asked
  } = read(
    changes,
    isObject(payload) ? payload : { state: read(alertState, payload, 'the payload') },
    'the command',
  );
  return state ? { kind: 'raise', alert, show: toShow(asked) } : { kind: 'dismiss', alert };
}

/** An empty payload only withdraws a retained one. */
function readForAll(payload: unknown): Command | undefined {
  if (payload === undefined) return undefined;
  if (isAcknowledging(payload)) return { kind: 'acknowledge' };
  if (isClearing(payload) || toFlag(payload) === false) return { kind: 'clear-all' };
  throw new Refusal(
    'invalid_value',
    'this topic takes OFF, which dismisses every alarm, or ACK, which acknowledges those that show: to raise one, add its name to the topic',
  );
}

const night = fields({ state: onOrOff, id });

export function readNight(payload: unknown): Command | undefined {
  if (payload === undefined) return undefined;
  const on = isObject(payload)
    ? read(night, payload, 'the command').state
    : read(onOrOff, payload, 'the payload');
  return { kind: 'night', on };
}
