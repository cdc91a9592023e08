import type { ResultPayload } from '../../protocol/reports.ts';
import { covers } from '../../util/filters.ts';
import { RateLimit } from '../../util/rate-limit.ts';
import { quote } from '../../util/words.ts';
import type { Parts } from '../parts.ts';
import type { Delivery } from '../wire/channel.ts';

/** How the topics end on which an agent takes commands or reports, and Home Assistant's too. */
const RESERVED_ENDINGS = /(^|[/.])(mode|set|night|state|status|info|profiles|alerts|config)$/;
const RESERVED_LEVELS = /(^|[/.])(alert|profile)([/.]|$)/;
const NO_TOPIC = /^\$|[+#\p{Cc}\p{Noncharacter_Code_Point}]/u;

type Needs = Pick<Parts, 'outbox' | 'interests' | 'topics' | 'identity' | 'log'>;

/** Tells senders what became of their commands. */
export class Results {
  readonly #parts: Needs;
  // Someone is waiting for a refusal that has an id, so a flood of others must not crowd it out.
  readonly #refusals = { awaited: new RateLimit(200, 50), other: new RateLimit(200, 50) };

  constructor(parts: Needs) {
    this.#parts = parts;
  }

  publish(
    result: ResultPayload | undefined,
    { responseTopic, correlationData }: Delivery['properties'] = {},
  ): void {
    if (!result) return;
    const { outbox, topics, log } = this.#parts;
    const awaited = result.id !== undefined || Boolean(responseTopic);
    const limit = this.#refusals[awaited ? 'awaited' : 'other'];
    const due = result.ok
      ? awaited || result.name !== undefined || (result.warning !== undefined && limit.allows())
      : limit.allows();
    if (!due) return;

    const elsewhere = responseTopic && responseTopic !== topics.result ? responseTopic : undefined;
    if (elsewhere && !this.#isSafe(elsewhere)) {
      const problem = `no answer goes to the response topic ${quote(elsewhere)}, as it could pass for a command or a report: use one such as replies/<your name>`;
      const warning = result.warning ? `${result.warning}; ${problem}` : problem;
      log.warn(problem);
      outbox.announce(topics.result, JSON.stringify({ ...result, warning }));
      return;
    }
    const payload = JSON.stringify(result);
    outbox.announce(topics.result, payload, elsewhere ? undefined : { correlationData });
    if (elsewhere)
      outbox.announce(elsewhere, payload, { correlationData, feature: 'answers on response topics' });
  }

  /** The agent may write where the sender may not, and must not lend that right. */
  #isSafe(topic: string): boolean {
    const { outbox, topics, identity, interests } = this.#parts;
    if (NO_TOPIC.test(topic) || RESERVED_ENDINGS.test(topic) || RESERVED_LEVELS.test(topic)) return false;
    const inFleet = [topics.base, ...identity.groups].some((base) =>
      covers(`${base.split('/')[0]}/#`, topic.replaceAll('.', '/')),
    );
    const isHeard = interests.audienceOf(topic).subscriptions > 0;
    return !(inFleet && /[/.]result$/.test(topic)) && !outbox.keeps(topic) && !isHeard;
  }
}
