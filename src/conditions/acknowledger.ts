import type { Agent } from '../agent/agent.ts';
import type { Log } from '../util/log.ts';
import { Once } from '../util/once.ts';
import type { Test } from './condition.ts';
import type { Followed } from './news.ts';
import { Payload } from './payload.ts';
import { Probe } from './probe.ts';

/** A topic that acknowledges the alarms that show, such as that of a Zigbee button. */
export function acknowledgeOn(test: Test, agent: Agent, log: Log): Followed {
  const probe = new Probe(test);
  const logged = new Once();
  return {
    filter: test.topic,
    feature: 'acknowledging by a message',
    hear(news) {
      // A press counts as it happens. An old one would acknowledge alarms that nobody has seen.
      if (news.kind !== 'live' || (news.retain && !news.payload.length)) return;
      if (probe.read(new Payload(news.payload), '')?.verdict === 'passes')
        agent.apply({ kind: 'acknowledge' });
      if (probe.problem && logged.isFirst(probe.problem.sentence))
        log.warn(`acknowledge: ${probe.problem.sentence}`);
    },
    subscribed(refusal) {
      agent.reportFault('acknowledge', refusal && `acknowledge is deaf: ${refusal}`);
    },
  };
}
