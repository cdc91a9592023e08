import { discoveryFilters, discoveryTopic, isDeviceAt } from '../../homeassistant/device.ts';
import { parseJson } from '../../parse/text.ts';
import { stateTopicsOf } from '../../protocol/known-topics.ts';
import { isLightStateAt } from '../../protocol/light-state.ts';
import { readReport } from '../../protocol/reports.ts';
import { Failure } from '../../util/failure.ts';
import { covers } from '../../util/filters.ts';
import { Fleet } from '../fleet/fleet.ts';
import type { Member } from '../fleet/member.ts';
import { probe } from '../fleet/probe.ts';
import { addressed, nobodyAt, search, UNLISTED } from '../fleet/search.ts';
import { connected, type Session } from '../fleet/session.ts';
import type { Flags } from '../options.ts';
import { paint, warn } from '../style.ts';

/** Clears all that the broker keeps of one agent: its device in Home Assistant, its topics and its session. */
export function remove(flags: Flags): Promise<void> {
  return connected(flags, async (session) => {
    const { target } = session;
    const fleet = new Fleet(session);
    const member = await stoppedAgent(fleet);
    const { topics, info } = member;
    await fleet.follow([member], () => [...member.reportTopics, topics.profiles]);
    // Its neighbours are looked for so that their topics, which its wildcards can take, are spared.
    await search(fleet);
    const listed = (await session.read([`${target}/+`])).found.has(topics.info);
    await session.endSessionOf(info.client_id);

    // The device goes first, so that Home Assistant reads no empty state; `info` last, so that this can be run again.
    await clear(session, await devicesOf(session, member));
    const filters = [...topics.commandFilters, ...topics.optionalFilters.map(({ filter }) => filter)];
    const commands = await present(session, listed ? filters : topics.commandsOf(member.inventory));
    await clear(
      session,
      commands.filter((topic) => fleet.ownerOf(topic)?.base === target),
    );
    await clear(session, await statesOf(session, member, listed));
    const reports = topics.retainedReports.filter((topic) => topic !== topics.info);
    await clear(session, await present(session, reports));
    await clear(session, [topics.info]);

    console.log(paint(`removed ${target} from the broker`));
    if (!listed)
      warn(`${UNLISTED}, so what is retained under a name that the agent no longer reported stays`);
  });
}

async function stoppedAgent(fleet: Fleet): Promise<Member> {
  const { target } = fleet.session;
  const member = await fleet.target();
  if (!member) {
    const isGroup = (await addressed(fleet)).length > 0;
    throw isGroup ? new Failure(`${target} is a group: remove its agents one by one`) : nobodyAt(target);
  }
  if ((await probe(fleet, [member])).has(member) || member.status === 'online')
    throw new Failure(`the agent under ${target} is online, and would come back: stop it first`);
  return member;
}

async function devicesOf(session: Session, { topics, info }: Member): Promise<string[]> {
  const { prefix, discovery } = session.settings.homeassistant;
  const own = discoveryTopic(prefix, info.id);
  const { found, refused } = await session.read([own, ...discoveryFilters(prefix)]);
  if (discovery && refused.includes(own))
    warn(`this login may not read ${own}, so a device in Home Assistant stays`);
  return [...found].flatMap(([topic, config]) => (isDeviceAt(topics, parseJson(config)) ? topic : []));
}

/** Those of its LEDs and of their lights in Home Assistant. Other devices may keep a `state` there too. */
async function statesOf(session: Session, { topics, info }: Member, listed: boolean): Promise<string[]> {
  const { found } = await session.read(listed ? [topics.state('+')] : stateTopicsOf(topics, info));
  return [...found].flatMap(([topic, payload]) =>
    readReport('state', payload) || isLightStateAt(topics, topic, parseJson(payload)) ? topic : [],
  );
}

async function present(session: Session, filters: readonly string[]): Promise<string[]> {
  const { found } = await session.read(filters);
  return [...found.keys()].filter((topic) => filters.some((filter) => covers(filter, topic)));
}

/** It looks again afterwards, as a broker can acknowledge even a message that its ACL drops. */
async function clear(session: Session, topics: readonly string[]): Promise<void> {
  for (const topic of topics) await session.publish([topic], '', { retain: true });
  const [kept] = await present(session, topics);
  if (kept) throw new Failure(`the broker kept ${kept}: its ACL must let this user write there`);
}
