import { endpointOf } from '../config/derive.ts';
import { discoveryTopic } from '../homeassistant/device.ts';
import { dial } from '../mqtt/dial.ts';
import { Failure } from '../util/failure.ts';
import { type Connection, connected, gather, inTime } from './connection.ts';
import { Fleet, nobodyAt } from './fleet.ts';
import type { Flags } from './options.ts';
import { paint } from './style.ts';

/** Clears all that the broker keeps of one agent: its device in Home Assistant, its topics and its session. */
export function remove(flags: Flags): Promise<void> {
  return connected(flags, async (connection) => {
    const { client, settings, target } = connection;
    const { members } = await new Fleet(connection).survey();
    const member = members.find(({ topics }) => topics.base === target);
    if (!member)
      throw members.length
        ? new Failure(`${target} is a group: remove its agents one by one`)
        : nobodyAt(target);
    if (member.online)
      throw new Failure(`the agent under ${target} is online, and would come back: stop it first`);

    const { topics, info } = member;
    // The device goes first, so that Home Assistant reads no empty state; `info` last, so that this can be run again.
    const filters = [
      discoveryTopic(settings.homeassistant.prefix, info.id),
      topics.state('+'),
      ...topics.commandFilters,
    ];
    const retained = new Set<string>();
    client.on('message', (topic, _payload, { retain }) => retain && retained.add(topic));
    await gather(connection, filters);
    await inTime(connection, endSession(connection, info.client_id));
    for (const topic of [filters[0] as string, ...retained, topics.profiles, topics.status, topics.info]) {
      await inTime(connection, client.publishAsync(topic, '', { qos: 1, retain: true }));
    }
    console.log(paint(`removed ${target} from the broker`));
  });
}

/** A clean connection under the agent's id discards its subscriptions and the commands queued for it. */
function endSession({ settings }: Connection, clientId: string): Promise<unknown> {
  const client = dial(endpointOf(settings), { clientId, clean: true });
  return new Promise((resolve, reject) => {
    client.once('connect', () => client.end(resolve));
    client.on('error', (error) => reject(new Failure(`cannot end the agent's session: ${error.message}`)));
  });
}
