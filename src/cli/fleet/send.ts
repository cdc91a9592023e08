import { randomUUID } from 'node:crypto';
import type { LedRef } from '../../agent/command.ts';
import type { ResultPayload, StatePayload } from '../../protocol/reports.ts';
import { Topics } from '../../protocol/topics.ts';
import { Failure } from '../../util/failure.ts';
import { withoutDots } from '../../util/filters.ts';
import { printable } from '../../util/printable.ts';
import type { Payload } from '../arguments.ts';
import { EXIT, NoAnswer } from '../exit.ts';
import type { Flags } from '../options.ts';
import { paint, STYLE, warn } from '../style.ts';
import { Fleet } from './fleet.ts';
import type { Member } from './member.ts';
import { addressed, hintOn, nobodyAt } from './search.ts';
import { connected, type Session } from './session.ts';

export interface Order {
  readonly topic: (topics: Topics) => string;
  /** With none the payload is empty, and the result is known by its topic alone. */
  readonly payload?: Payload;
  /** In a group, only the agents that have this LED answer. */
  readonly led?: LedRef;
  /** The same for something else, such as "the alert door". */
  readonly needs?: {
    readonly what: string;
    readonly has: (member: Member) => boolean;
    /** The reports that `has` needs, beside `info`. */
    readonly reads?: (member: Member) => string[];
  };
  /** With --retain, the broker is to forget the topic rather than keep the payload. */
  readonly withdraws?: boolean;
  /** What to print when it is done, given the LED's state after it. */
  readonly done: (outcome: { state: StatePayload | undefined; warning: string | undefined }) => string;
}

/** Sends a command to an agent or a group, prints each answer, and sets the exit code by the worst. */
export function send(order: Order, flags: Flags): Promise<void> {
  return connected(flags, async (session) => {
    const fleet = new Fleet(session);
    const members = await recipients(fleet, order);
    const topic = order.topic(new Topics(session.target));
    const results = await deliver(fleet, members, topic, order);
    for (const member of members) report(member, results.get(member), topic, order);

    const refused = [...results.values()].some((result) => !result.ok);
    if (refused) process.exitCode = EXIT.failed;
    else if (results.size < members.length) process.exitCode = EXIT.noAnswer;

    // Only what was accepted is retained, or a typo would take the place of the desired state.
    if (!flags.retain || !results.size || refused) return;
    const kept = order.withdraws ? '' : JSON.stringify(order.payload);
    await publish(session, topic, kept, { retain: true });
  });
}

/** The agents that will answer, with their results and the LED's state subscribed to. */
async function recipients(fleet: Fleet, { led, needs }: Order): Promise<Member[]> {
  const { target } = fleet.session;
  const answersOf = (topics: Topics, label = led): string[] =>
    label === undefined ? [topics.result] : [topics.result, topics.state(label)];
  const reached = await addressed(fleet, answersOf);
  if (!reached.length) throw nobodyAt(target);

  const inGroup = reached.filter((member) => member.topics.base !== target);
  if (needs?.reads) await fleet.follow(inGroup, needs.reads);
  const need =
    led === undefined ? needs : { what: `the LED ${led}`, has: (each: Member) => each.offers(led) };
  const members = reached.filter((member) => !inGroup.includes(member) || !need || need.has(member));
  if (!members.length) throw new NoAnswer(`no agent in the group ${target} has ${need?.what}`);

  await fleet.follow(members, (member) => {
    const { topics } = member;
    const label = led === undefined ? undefined : member.labelFor(led);
    return [topics.status, topics.result, ...(label === undefined ? [] : [topics.state(label)])];
  });
  return members;
}

/** The results from those of the members that are not offline, or as many as come in time. */
async function deliver(
  fleet: Fleet,
  members: readonly Member[],
  topic: string,
  { payload, led }: Order,
): Promise<Map<Member, ResultPayload>> {
  const { session } = fleet;
  const results = new Map<Member, ResultPayload>();
  const changed = new Set<Member>();
  const id = payload && (payload.id ?? randomUUID());
  const isComplete = (): boolean => members.every((each) => each.status === 'offline' || results.has(each));
  // RabbitMQ queues even at QoS 0 for an agent that is away.
  if (isComplete()) return results;

  fleet.on('state', (member) => changed.add(member));
  fleet.on('result', (member, result) => {
    const ours = result.id === id && withoutDots(result.topic) === withoutDots(topic);
    if (ours && members.includes(member)) results.set(member, result);
  });
  // Most brokers queue nothing at QoS 0, so a command that is reported as failed stays failed.
  await publish(session, topic, payload ? JSON.stringify({ ...payload, id }) : '');
  await session.until(isComplete);
  // An agent sends a new state before the result, but a broker may let the result overtake.
  if (led !== undefined && changed.size < results.size) await session.roundTrip();
  return results;
}

async function publish(
  session: Session,
  topic: string,
  payload: string,
  { retain = false } = {},
): Promise<void> {
  const refusal = await session.publish([topic], payload, { retain });
  if (!refusal) return;
  const what = `${retain ? 'to retain a' : 'a'} message on ${topic}`;
  throw new Failure(`the broker refused ${what} (${refusal}): check its ACL and limits${hintOn(topic)}`);
}

function report(member: Member, result: ResultPayload | undefined, topic: string, order: Order): void {
  const { base } = member.topics;
  if (!result?.ok) {
    console.error(printable(`${base}: ${problemOf(member, result, topic, order)}`));
    return;
  }

  const { led } = order;
  const { warning } = result;
  const state = led === undefined ? undefined : member.states.get(member.labelFor(led) ?? String(led));
  const done = order.done({ state, warning });
  console.log(`${paint('ok', STYLE.green)} ${paint(`${base}: ${done}`)}`);
  if (warning && !done.includes(warning)) warn(`${base}: ${warning}`);
}

function problemOf(
  member: Member,
  result: ResultPayload | undefined,
  topic: string,
  { needs, led }: Order,
): string {
  const hint = result?.topic === topic ? '' : hintOn(topic);
  if (result?.error) {
    const { code, message } = result.error;
    const isAlert = code === 'unknown_led' && member.declares(String(led));
    const advice = isAlert
      ? `; ${led} is a declared alert: raise it with embled alert raise ${led} [--mode <mode>]`
      : '';
    return `${message} (${code})${advice}${hint}`;
  }
  if (member.status === 'offline') return 'no answer, as the agent is offline';
  if (needs && !needs.has(member)) return `no answer, as the agent lacks ${needs.what}`;
  return `no answer in time: check its log and the ACL${hint}`;
}
