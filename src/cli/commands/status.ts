import type { ConditionPayload } from '../../protocol/reports.ts';
import { hasLostValue, standingOf } from '../../protocol/standing.ts';
import { quote } from '../../util/words.ts';
import { EXIT } from '../exit.ts';
import { ageOf, notesOn } from '../fleet/describe.ts';
import { Fleet } from '../fleet/fleet.ts';
import { labelOf, type Member } from '../fleet/member.ts';
import { probe } from '../fleet/probe.ts';
import { addressed, everyone, nobodyAt } from '../fleet/search.ts';
import { connected } from '../fleet/session.ts';
import type { Flags } from '../options.ts';
import { type Cell, json, STYLE, table } from '../style.ts';

export function status(flags: Flags): Promise<void> {
  return connected(flags, async (session) => {
    const fleet = new Fleet(session);
    const members = await (flags.to === undefined ? everyone(fleet) : addressed(fleet));
    await fleet.follow(members, (member) => member.reportTopics);
    await probe(fleet, members);

    if (flags.json) console.log(json(members.map(summary), 2));
    if (!members.length) throw nobodyAt(session.target);
    if (!flags.json) console.log(tables(members));
    if (!members.every(isHealthy)) process.exitCode = EXIT.failed;
  });
}

function isHealthy({ status, info, leds }: Member): boolean {
  return status === 'online' && !info.faults?.length && !leds.some((led) => led.error);
}

function summary({ topics, status, info, leds, alerts }: Member): object {
  return { agent: topics.base, status, info, leds, alerts };
}

/** A table with no rows is left out. */
function tables(members: readonly Member[]): string {
  const all = [
    [['AGENT', 'STATUS', 'LED', 'STATE', 'MODE', 'ALERT', 'NOTES'], members.flatMap(ledRows)],
    [['AGENT', 'ALERT', 'STATE', 'FOLLOWS', 'LAST VALUE'], members.flatMap(alertRows)],
    [['AGENT', 'ALERT', 'SOURCE', 'STATE', 'SINCE', 'VALUE'], members.flatMap(sourceRows)],
    [['AGENT', 'FAULT'], members.flatMap(faultRows)],
  ] as const;
  return all.flatMap(([heading, rows]) => (rows.length ? table(heading, rows) : [])).join('\n\n');
}

function ledRows({ topics, status, info, leds }: Member): Cell[][] {
  const online = status === 'online';
  const label = `${online ? status : status.toUpperCase()}${info.backend === 'simulator' ? ' (simulator)' : ''}`;
  const agent: Cell[] = [topics.base, [label, online ? STYLE.green : STYLE.red]];
  if (!leds.length) return [[...agent, '-']];
  const since = status === 'unresponsive' && info.alive_at ? ` ${ageOf(info.alive_at)}` : '';
  return leds.map((state) => [
    ...agent,
    labelOf(state),
    [state.state ?? 'FAULT', state.error ? STYLE.red : undefined],
    state.mode ?? '-',
    [state.alert ?? '-', state.alert ? STYLE.yellow : undefined],
    [...(online ? [] : [`last known${since}`]), ...notesOn(state)].join(', '),
  ]);
}

/** The states that ask for someone's attention stand out. */
function stateCell(state: string): Cell {
  return [state, ['raised', 'active', 'latched'].includes(state) ? STYLE.yellow : undefined];
}

/** The declared alerts that follow a topic, or are raised. */
function alertRows({ topics, alerts }: Member): Cell[][] {
  return alerts.flatMap((alert): Cell[][] => {
    const { name, raised, when } = alert;
    if (!when && !raised) return [];
    return [[topics.base, name, stateCell(standingOf(alert)), when?.topic ?? '-', when ? lastOf(when) : '-']];
  });
}

function lastOf(when: ConditionPayload): string {
  const { value, heard_at, problem } = when;
  if (!heard_at || hasLostValue(when)) return problem ?? 'nothing has come yet';
  return `${quote(value)}, ${ageOf(heard_at)}${problem ? `; ${problem}` : ''}`;
}

function sourceRows({ topics, alerts }: Member): Cell[][] {
  return alerts.flatMap(({ name: alert, since: byHand, when }) => {
    const { sources = [], more_sources, without_led = [] } = when ?? {};
    const rows: Cell[][] = sources.map(({ name, state, since, value }) => [
      name || (when?.topic ?? ''),
      without_led.includes(name) ? [`${state}, but has no LED`, STYLE.yellow] : stateCell(state),
      ageOf(since),
      value === null ? '-' : quote(value),
    ]);
    if (byHand) rows.unshift(['(by hand)', 'raised', ageOf(byHand)]);
    if (more_sources) rows.push([`(${more_sources} more)`]);
    for (const name of without_led)
      if (!sources.some((source) => source.name === name)) rows.push([name, ['has no LED', STYLE.yellow]]);
    return rows.map((row) => [topics.base, alert, ...row]);
  });
}

function faultRows({ topics, info }: Member): Cell[][] {
  return (info.faults ?? []).map((fault) => [topics.base, [fault, STYLE.red]]);
}
