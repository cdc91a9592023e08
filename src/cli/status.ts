import { connected } from './connection.ts';
import { EXIT } from './exit.ts';
import { Fleet, labelOf, type Member, nobodyAt, type State } from './fleet.ts';
import type { Flags } from './options.ts';
import { type Cell, json, STYLE, table } from './style.ts';

export function status(flags: Flags): Promise<void> {
  return connected(flags, async (connection) => {
    const { members } = await new Fleet(connection, { everyone: flags.to === undefined }).survey();
    if (flags.json) console.log(json(members.map(summary), 2));
    if (!members.length) throw nobodyAt(connection.target);
    if (!flags.json)
      console.log(
        table(['AGENT', 'STATUS', 'LED', 'STATE', 'MODE', 'ALERT', 'NOTES'], members.flatMap(rows)),
      );
    if (
      members.some((member) => member.status !== 'online' || statesOf(member).some((state) => state.error))
    ) {
      process.exitCode = EXIT.failed;
    }
  });
}

/** In the order of the agent's settings. */
function statesOf({ info, states }: Member): State[] {
  return info.leds.flatMap((led) => states.get(labelOf(led)) ?? []);
}

function summary(member: Member): object {
  const { topics, status, info } = member;
  return { agent: topics.base, status, info, leds: statesOf(member) };
}

function rows(member: Member): Cell[][] {
  const { topics, status, info } = member;
  const online = status === 'online';
  const label = `${online ? status : status.toUpperCase()}${info.backend === 'simulator' ? ' (simulator)' : ''}`;
  const agent: Cell[] = [topics.base, [label, online ? STYLE.green : STYLE.red]];
  const states = statesOf(member);
  if (!states.length) return [[...agent, '-']];
  return states.map((state) => [
    ...agent,
    labelOf(state),
    [state.state ?? 'FAULT', state.error ? STYLE.red : undefined],
    state.mode ?? '-',
    [state.alert ?? '-', state.alert ? STYLE.yellow : undefined],
    [...(online ? [] : ['last known']), ...notesOn(state)].join(', '),
  ]);
}

export function notesOn({ mode, base, brightness, color, error }: State): string[] {
  const hex =
    color && [color.r, color.g, color.b].map((value) => value.toString(16).padStart(2, '0')).join('');
  const notes = [
    error?.message,
    mode !== base && `over ${base}`,
    brightness && `brightness ${brightness}`,
    hex && `#${hex}`,
  ];
  return notes.filter((note) => typeof note === 'string');
}
