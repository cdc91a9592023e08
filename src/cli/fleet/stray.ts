import { toLedRef } from '../../parse/names.ts';
import { COMMAND_TOPICS, reportAt, Topics } from '../../protocol/topics.ts';
import { nearest } from '../../util/nearest.ts';
import { labelOf, type Member } from './member.ts';

const OF_LED = COMMAND_TOPICS.filter(({ onLed }) => onLed);
const OF_AGENT = COMMAND_TOPICS.filter(({ onLed }) => !onLed);

/** The command topic that is nearest to one under `base` that is neither a command nor a report, if this is one. */
export function meantBy(topic: string, base: string, member: Member): string | undefined {
  const topics = new Topics(base);
  const levels = topics.levelsOf(topic);
  if (!levels || topics.route(topic) || reportAt(topic)) return undefined;

  // The LED comes first, or is swapped with the word after it.
  const at = levels
    .slice(0, levels.length === 2 ? 2 : 1)
    .findIndex((level) => member.offers(toLedRef(level)));
  if (at >= 0) return onLed(topics, levels[at] ?? '', levels.toSpliced(at, 1));
  // What lies deeper may be another agent's.
  if (levels.length > 2) return undefined;

  const [first = '', ...rest] = levels;
  if (member.declares(first)) return topics.declared(first);
  const leds = member.info.leds.map(labelOf);
  const [meant] = nearest(first, [...leds, ...OF_AGENT.map(({ word }) => word)]);
  if (meant === undefined) return onLed(topics, leds[0] ?? '<led>', levels);
  const row = OF_AGENT.find(({ word }) => word === meant);
  return row ? topics.command(row.kind, { name: rest[0] }) : onLed(topics, meant, rest);
}

function onLed(topics: Topics, led: string, [typed = '', name]: readonly string[]): string {
  const [meant] = nearest(
    typed,
    OF_LED.map(({ word }) => word),
  );
  const kind = OF_LED.find(({ word }) => word === meant)?.kind ?? (name ? 'alert' : 'mode');
  return topics.command(kind, { led, name: name ?? '<name>' });
}
