import { ALERT_MODE } from '../../agent/options.ts';
import { alertName } from '../../parse/names.ts';
import type { Topics } from '../../protocol/topics.ts';
import { checked, ledArgument, payloadOf, readArgument } from '../arguments.ts';
import { UsageError } from '../exit.ts';
import { coverOf } from '../fleet/describe.ts';
import { sameName } from '../fleet/member.ts';
import { type Order, send } from '../fleet/send.ts';
import type { Flags } from '../options.ts';

type Address = Pick<Order, 'topic' | 'led' | 'needs'> & { readonly name: string; readonly title: string };

/** One word is a declared alert. Two are an LED, and any name. */
function addressOf(first: string, second: string | undefined): Address {
  const name = readArgument(alertName, second ?? first, "the alert's name");
  if (second === undefined) {
    const needs: Order['needs'] = { what: `the declared alert ${name}`, has: (each) => each.declares(name) };
    return { name, title: name, needs, topic: (topics) => topics.declared(name) };
  }
  const led = ledArgument(first);
  return { name, title: `${name} on ${led}`, led, topic: (topics) => topics.alert(led, name) };
}

export function raise([first = '', second, mode]: readonly string[], flags: Flags): Promise<void> {
  const { name, title, ...address } = addressOf(first, second);
  if (mode !== undefined && flags.mode !== undefined) throw new UsageError('the mode is given twice');
  const asked = payloadOf(mode ?? (flags.mode as string | undefined), flags);
  const shows = ['mode', 'state', 'durations_ms', 'colors', 'color', 'brightness', 'fill'].some(
    (key) => key in asked,
  );
  const whole = checked(shows ? asked : { mode: ALERT_MODE, ...asked }, flags);
  const done: Order['done'] = ({ state }) => {
    const hidden =
      state && !sameName(state.alert, name) && state.alerts?.some((each) => sameName(each, name));
    return `raised ${title}${hidden ? `, but ${coverOf(state)}` : ''}`;
  };
  return send({ ...address, payload: address.needs ? asked : whole, done }, flags);
}

const DECLARED_ALERTS: Order['needs'] = {
  what: 'declared alerts',
  has: ({ info }) => info.alerts !== undefined,
};

export function acknowledge(nameText: string | undefined, flags: Flags): Promise<void> {
  const name = nameText === undefined ? undefined : readArgument(alertName, nameText, "the alert's name");
  const needs: Order['needs'] =
    name === undefined
      ? DECLARED_ALERTS
      : { what: `the alert ${name}`, has: (each) => each.knows(name), reads: (each) => each.reportTopics };
  const done: Order['done'] = ({ warning }) => warning ?? `acknowledged ${name ?? 'each alarm that shows'}`;
  return send({ topic: (topics) => topics.declared(name), payload: { state: 'ACK' }, needs, done }, flags);
}

export function clear([first, second]: readonly string[], flags: Flags): Promise<void> {
  if (Boolean(flags.all) !== (first === undefined))
    throw new UsageError('give a declared alert, or an LED and an alert, or --all');
  const clearing = { payload: { clear: true }, withdraws: true };
  if (first === undefined) {
    const all = { topic: (topics: Topics) => topics.declared(), needs: DECLARED_ALERTS };
    return send({ ...all, ...clearing, done: () => 'cleared every alarm' }, flags);
  }
  const { title, ...address } = addressOf(first, second);
  return send({ ...address, ...clearing, done: ({ warning }) => warning ?? `cleared ${title}` }, flags);
}
