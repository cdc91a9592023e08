import { alertName, profileName } from '../parse/names.ts';
import { connected, readArgument } from './connection.ts';
import { Fleet, nobodyAt } from './fleet.ts';
import { type Flags, given } from './options.ts';
import { send } from './send.ts';
import { json, table } from './style.ts';

export function add(nameText: string, durations: string[], flags: Flags): Promise<void> {
  const name = readArgument(profileName, nameText, "the profile's name");
  const durations_ms = durations.flatMap((each) => each.split(/[\s,[\]]+/)).filter(Boolean);
  const payload = { durations_ms, ...given(flags, ['repeat', 'smooth', 'pin']) };
  return send({ topic: (topics) => topics.profile(name), payload, done: `defined ${name}` }, flags);
}

export function remove(nameText: string, flags: Flags): Promise<void> {
  // Any name that fits a topic will do: `dynamic_1` cannot be given, but can be removed.
  const name = readArgument(alertName, nameText, "the profile's name");
  return send({ topic: (topics) => topics.profile(name), withdraws: true, done: `removed ${name}` }, flags);
}

export function list(flags: Flags): Promise<void> {
  return connected(flags, async (connection) => {
    const { members } = await new Fleet(connection).survey();
    if (!members.length) throw nobodyAt(connection.target);
    const profiles = members.flatMap(({ topics, profiles }) =>
      profiles.map((profile) => ({ agent: topics.base, ...profile })),
    );
    const rows = profiles.map(({ agent, name, durations_ms, repeat, smooth }) => [
      agent,
      name,
      String(repeat),
      smooth ? 'yes' : 'no',
      durations_ms.join(' '),
    ]);
    console.log(
      flags.json
        ? json(profiles, 2)
        : table(['AGENT', 'PROFILE', 'REPEAT', 'SMOOTH', 'DURATIONS (MS)'], rows),
    );
  });
}
