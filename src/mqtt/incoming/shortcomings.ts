import { spellDuration } from '../../parse/time.ts';
import type { Parts } from '../parts.ts';
import type { Channel } from '../wire/channel.ts';
import { FOR_EVER_S } from '../wire/dial.ts';
import type { Reached } from '../wire/reach.ts';
import type { Habits } from './handshake.ts';

/** What this broker cannot do, and what that means for the user. */
export function shortcomings(
  { endpoint, connack }: Reached,
  channel: Channel,
  habits: Habits,
  { retainedCommands, cleanSession }: Pick<Parts, 'retainedCommands' | 'cleanSession'>,
): string[] {
  // The embedded broker stops with the agent, which therefore misses nothing.
  if (endpoint.embedded) return [];
  const { sessionExpiryInterval = FOR_EVER_S } = connack.properties ?? {};
  const named = 'those of known LEDs, profiles and declared alerts';
  const lines = [
    retainedCommands === 'once' &&
      channel.retains &&
      !habits.asPublished &&
      `${channel.protocol === '5' ? 'hides the retain flag' : 'speaks MQTT 3.1.1'}, so it cannot tell a new retained command from an old one: they apply again at each connection, as with mqtt.retained_commands: apply`,
    !channel.retains && 'retains no message: states reach only those who are listening',
    channel.qos === 0 && 'has no QoS 1: commands that are sent while the agent is away are lost',
    !channel.takesWildcards &&
      `takes no wildcard in a subscription: the only commands that arrive are ${named}`,
    habits.wildcardsFind === false &&
      `sends no retained message to a subscription with a wildcard: the only retained commands that the agent finds are ${named}, and those that it has heard before`,
    !cleanSession &&
      sessionExpiryInterval < FOR_EVER_S &&
      `keeps a session for ${spellDuration(sessionExpiryInterval * 1000)}: after a longer outage, the commands that it had queued are lost`,
  ];
  return lines.filter((line) => line !== false).map((line) => `${endpoint.url} ${line}`);
}
