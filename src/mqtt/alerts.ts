import type { Agent } from '../agent/agent.ts';
import type { FollowedAlert } from '../conditions/followed-alert.ts';
import type { Follower } from '../conditions/follower.ts';
import type { News } from '../conditions/news.ts';
import { alertsPayload } from '../protocol/alerts-payload.ts';
import type { Topics } from '../protocol/topics.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import type { Link } from './link.ts';

/** A sensor may report many times a second. Its last value is passed on no more often than this. */
const VALUE_GAP_MS = 5000;
/** What sources may cost the broker, however long the list of alerts is: about half a megabyte a minute. */
const BYTES_PER_MS = 8;

/** Feeds the conditions from their topics, and publishes the declared alerts. Returns how to stop. */
export function serveAlerts(link: Link, agent: Agent, follower: Follower, topics: Topics): () => void {
  // What the broker has of our own status is from before this connection.
  const corrected = (news: News): News =>
    news.topic === topics.status && 'payload' in news ? { ...news, payload: Buffer.from('online') } : news;
  for (const followed of follower.followed)
    link.follow({ ...followed, hear: (news) => followed.hear(corrected(news)) });
  link.on('connected', () => follower.setOnline(true)).on('lost', () => follower.setOnline(false));

  let sentAt = -Infinity;
  /** When all that was sent will be paid for. It may run ahead by one gap, so that a few changes in a row do not wait. */
  let paidAt = -Infinity;
  let dueAt = Infinity;
  const refresh = (): void => link.outbox.refresh(topics.alerts);
  const timer = new DeadlineTimer(refresh);
  const payload = (): string => {
    const text = JSON.stringify(alertsPayload(agent, follower));
    const costMs = text.length / BYTES_PER_MS;
    sentAt = now();
    // What commands have had sent is not held against the sources for longer than one payload takes.
    paidAt = Math.min(Math.max(paidAt, sentAt), sentAt + VALUE_GAP_MS) + costMs;
    dueAt = Infinity;
    timer.set(dueAt);
    return text;
  };
  link.outbox.retain(topics.alerts, payload, 'the list of declared alerts');
  agent.on('alerts', refresh).on('catalog', refresh);
  for (const event of ['night', 'attention', 'faults'] as const)
    agent.on(event, () => link.outbox.refresh(topics.info));

  const standings = new Map<string, string>();
  follower.on('news', (name) => {
    const alert = follower.alerts.get(name) as FollowedAlert;
    const { moves, withoutLed } = alert.judge.roster;
    const standing = `${moves} ${withoutLed.size} ${follower.problemOf(alert)}`;
    const isValueAlone = standing === standings.get(name);
    standings.set(name, standing);
    dueAt = Math.min(
      dueAt,
      Math.max(paidAt - VALUE_GAP_MS, isValueAlone ? sentAt + VALUE_GAP_MS : -Infinity),
    );
    if (dueAt <= now()) refresh();
    else timer.set(dueAt);
  });
  return () => timer.set(Infinity);
}
