import { readReport } from '../../protocol/reports.ts';
import type { Parts } from '../parts.ts';
import type { Delivery } from '../wire/channel.ts';
import { Overlaps, Redeliveries } from './copies.ts';
import type { Findings, Habits } from './handshake.ts';
import type { Inbox } from './inbox.ts';
import type { Audience } from './interests.ts';

type Needs = Pick<Parts, 'topics' | 'interests' | 'commands' | 'memory' | 'presence'>;

/** Takes each message to whoever wants it: the commands, the followed filters and the listeners. */
export class Receiver {
  readonly #parts: Needs;
  readonly #redeliveries = new Redeliveries();
  #overlaps = new Overlaps();

  constructor(parts: Needs) {
    this.#parts = parts;
  }

  /** Takes a message that came while the agent was online. */
  receive(packet: Delivery, habits: Habits): void {
    const delivery = this.#admit(packet);
    if (delivery) this.#deliver(delivery, habits);
  }

  /** Keeps a message that came during a handshake. */
  hold(packet: Delivery, inbox: Inbox): void {
    const delivery = this.#admit(packet);
    if (delivery) inbox.add(delivery);
  }

  /** Passes on what a handshake brought. With no findings it broke off, and only its commands are of use. */
  receiveBacklog(inbox: Inbox, sessionPresent: boolean, findings: Findings | undefined): void {
    const { commands, interests, memory, presence, topics } = this.#parts;
    const formerInfo = readReport('info', inbox.replays.get(topics.info)?.payload);
    const aliveAt = formerInfo?.alive_at === undefined ? undefined : Date.parse(formerInfo.alive_at);
    memory.recall(aliveAt);
    // Until the marker has replaced the former `info`, the next connection can still read it.
    if (inbox.marker) memory.review(aliveAt);
    const [echo] = inbox.echoes;
    if (echo) presence.hear(echo);

    this.#overlaps = new Overlaps();
    const withoutCopies = (deliveries: Delivery[], copies: 'queues' | 'subscriptions'): Delivery[] =>
      deliveries.filter(
        (each) =>
          !(findings?.doubles && this.#overlaps.isCopy(each, interests.audienceOf(each.topic)[copies])),
      );
    const commandsIn = (deliveries: Delivery[]): Delivery[] =>
      deliveries.filter(({ topic }) => interests.audienceOf(topic).commands);
    const replays = [...inbox.replays.values()];
    const queued = withoutCopies(commandsIn(inbox.queued), 'queues');
    const unsure = withoutCopies(findings ? inbox.unsure : [...inbox.unsure, ...inbox.live], 'subscriptions');
    commands.receiveBacklog(
      { queued, replays: commandsIn(replays), unsure: commandsIn(unsure), sessionPresent, formerInfo },
      findings,
    );
    if (!findings) return;

    for (const followed of interests.followed) followed.receiveReplays(replays, findings, memory.heardAt);
    for (const each of replays) tellListeners(each, interests.audienceOf(each.topic), true);
    // Whoever follows the agent's own `info` hears the marker as a sign of life.
    for (const each of echo ? [...unsure, echo] : unsure)
      this.#tell(each, interests.audienceOf(each.topic), findings);
    for (const each of inbox.live) this.#deliver(each, findings);
  }

  /** Returns the message under its true topic, unless it has come before. */
  #admit(packet: Delivery): Delivery | undefined {
    const { topic } = this.#parts.interests.audienceOf(packet.topic);
    const delivery = topic === packet.topic ? packet : { ...packet, topic };
    return this.#redeliveries.isCopy(delivery) ? undefined : delivery;
  }

  #deliver(delivery: Delivery, habits: Habits): void {
    const { commands, interests } = this.#parts;
    const audience = interests.audienceOf(delivery.topic);
    if (isLateReplay(delivery, habits)) {
      if (audience.commands) commands.replay([delivery]);
    } else {
      if (habits.doubles && this.#overlaps.isCopy(delivery, audience.subscriptions)) return;
      if (audience.commands) commands.receive(delivery);
    }
    this.#tell(delivery, audience, habits);
  }

  #tell(delivery: Delivery, audience: Audience, habits: Habits): void {
    for (const { followed } of audience.interests) followed?.receive(delivery, habits);
    tellListeners(delivery, audience, isLateReplay(delivery, habits));
  }
}

const isLateReplay = ({ retain }: Delivery, { asPublished }: Habits): boolean => retain && !asPublished;

function tellListeners(delivery: Delivery, { interests }: Audience, replayed: boolean): void {
  for (const { listener, once } of interests) if (replayed || !once) listener?.(delivery, replayed);
}
