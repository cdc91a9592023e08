import type { Agent } from '../agent/agent.ts';
import { alertsPayload } from '../protocol/alerts-payload.ts';
import type { Follower } from '../protocol/follower.ts';
import type { Topics } from '../protocol/topics.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import { quote } from '../util/words.ts';
import type { Link } from './link.ts';

/** A sensor may report many times a second. Its last value is passed on no more often than this. */
const VALUE_GAP_MS = 5000;

/** Feeds the conditions from their topics, and publishes the declared alerts. Returns how to stop. */
export function serveAlerts(link: Link, agent: Agent, follower: Follower, topics: Topics): () => void {
  for (const [alert, { condition }] of follower.watches) {
    // At QoS 0 the broker queues nothing, so a busy topic cannot crowd out the commands.
    link.listen(
      { filter: condition.topic, feature: `the condition of the alert ${quote(alert)}`, qos: 0 },
      (message, replayed) => {
        // What the broker has of our own status is from before this connection.
        const payload = message.topic === topics.status ? Buffer.from('online') : message.payload;
        follower.hear(alert, { ...message, payload }, replayed);
      },
    );
  }

  let sentAt = -Infinity;
  const refresh = (): void => {
    sentAt = now();
    link.outbox.refresh(topics.alerts);
  };
  const timer = new DeadlineTimer(refresh);
  link.outbox.retain(
    topics.alerts,
    () => JSON.stringify(alertsPayload(agent, follower)),
    'the list of declared alerts',
  );
  agent.on('alerts', refresh).on('catalog', refresh);
  for (const event of ['night', 'attention', 'faults'] as const)
    agent.on(event, () => link.outbox.refresh(topics.info));
  // A new verdict, or a condition's first value, does not wait.
  const standings = new Map<string, string>();
  follower.on('news', (alert) => {
    const { holds, last } = follower.watches.get(alert) ?? {};
    const standing = `${holds} ${last !== undefined}`;
    if (standing === standings.get(alert)) return timer.set(sentAt + VALUE_GAP_MS);
    standings.set(alert, standing);
    refresh();
  });
  return () => timer.set(Infinity);
}
