import { standingOf } from '../../protocol/standing.ts';
import { covers } from '../../util/filters.ts';
import { notesOn } from '../fleet/describe.ts';
import { Fleet, scopesOf } from '../fleet/fleet.ts';
import type { Member, Status } from '../fleet/member.ts';
import { isStale, probe } from '../fleet/probe.ts';
import { addressed, everyone } from '../fleet/search.ts';
import { connected } from '../fleet/session.ts';
import { meantBy } from '../fleet/stray.ts';
import type { Flags } from '../options.ts';
import { json, paint, STYLE } from '../style.ts';

/** How often to look for agents that have stopped renewing their sign of life. */
const CHECK_MS = 15_000;

type Print = (member: Member, event: object, text: string, style?: string) => void;

/** Prints how things are, then each change, until it is interrupted, its reader goes or the broker does. */
export function watch(flags: Flags): Promise<void> {
  return connected(flags, async (session) => {
    const fleet = new Fleet(session);
    const isWatched = (member: Member): boolean => flags.to === undefined || fleet.isAddressed(member);
    const print: Print = (member, event, text, style) => {
      if (!isWatched(member)) return;
      const [time, agent] = [new Date(), member.topics.base];
      const clock = paint(time.toLocaleTimeString('en-GB'), STYLE.dim);
      console.log(
        flags.json ? json({ time, agent, ...event }) : `${clock} ${paint(agent)} ${paint(text, style)}`,
      );
    };
    printReports(fleet, print);
    printStrays(fleet, print);

    const readerGone = new Promise((resolve) => process.stdout.once('error', resolve));
    const found = await (flags.to === undefined ? everyone(fleet) : addressed(fleet));
    if (!found.length) console.error('No agent yet: waiting for one.');
    await Promise.race([readerGone, attend(fleet, isWatched, print)]);
  });
}

/** Follows each agent as it appears, and tells its status once that is sure. It ends only by failing. */
async function attend(fleet: Fleet, isWatched: (member: Member) => boolean, print: Print): Promise<never> {
  const told = new Map<Member, Status>();
  const tell = (member: Member): void => {
    const { status } = member;
    if (told.get(member) !== status)
      print(member, { status }, status, status === 'online' ? STYLE.green : STYLE.red);
    told.set(member, status);
  };
  /** Those with a new `info`, which may list new LEDs. */
  const news = new Set(fleet.members.filter(isWatched));
  fleet.on('status', (member) => told.has(member) && tell(member));
  fleet.on('info', (member) => {
    if (isWatched(member)) news.add(member);
    if (member.status !== 'unresponsive') return;
    member.status = 'online';
    tell(member);
  });

  for (let checkedAt = Date.now(); ; await fleet.session.until(() => news.size > 0, CHECK_MS)) {
    const members = [...news];
    news.clear();
    const strangers = members.filter((member) => !told.has(member));
    if (strangers.length) await listenUnder(fleet, [...told.keys(), ...strangers]);
    await fleet.follow(members, (member) => [...member.reportTopics, member.topics.result]);
    const due = Date.now() - checkedAt >= CHECK_MS;
    if (due) checkedAt = Date.now();
    const stale = due
      ? [...told.keys()].filter((member) => member.status === 'online' && isStale(member))
      : [];
    const doubtful = [...strangers, ...stale];
    await probe(fleet, doubtful);
    doubtful.forEach(tell);
  }
}

/** Hears all that is under the agents' base topics and groups, where the ACL allows. */
async function listenUnder({ session }: Fleet, members: readonly Member[]): Promise<void> {
  const bases = new Set(members.flatMap(({ topics, info }) => [topics.base, ...info.groups]));
  const wide = [...new Set(scopesOf([...bases]))].map((scope) => `${scope}/#`);
  await session.subscribe(wide.filter((a) => !wide.some((b) => b !== a && covers(b, a))));
}

function printReports(fleet: Fleet, print: Print): void {
  fleet.on('state', (member, led, state) => {
    const notes = [state.mode, state.alert && `alert ${state.alert}`, ...notesOn(state)].filter(Boolean);
    print(member, { led, state }, `${led}: ${notes.join(', ')}`, state.error && STYLE.red);
  });
  fleet.on('alerts', (member, former) => {
    const before = new Map(former.map((alert) => [alert.name, standingOf(alert)]));
    for (const alert of member.alerts) {
      const standing = standingOf(alert);
      if (standing !== (before.get(alert.name) ?? 'clear'))
        print(member, { alert }, `${standing === 'clear' ? 'cleared' : standing} ${alert.name}`);
    }
  });
  const faultsOf = new Map<Member, readonly string[]>();
  fleet.on('info', (member) => {
    const { faults = [] } = member.info;
    if (String(faults) === String(faultsOf.get(member) ?? [])) return;
    faultsOf.set(member, faults);
    if (faults.length) print(member, { faults }, `fault: ${faults.join('; ')}`, STYLE.red);
    else print(member, { faults }, 'has no fault any more', STYLE.green);
  });
  fleet.on('result', (member, result) => {
    const { topic, error, warning } = result;
    if (error) print(member, { result }, `refused ${topic}: ${error.message}`, STYLE.yellow);
    else if (warning) print(member, { result }, `took ${topic}, but: ${warning}`, STYLE.yellow);
  });
}

/** An agent does not subscribe to a topic that is no command, so it cannot say so itself. */
function printStrays(fleet: Fleet, print: Print): void {
  fleet.session.on('message', (topic, payload) => {
    const owner = payload ? fleet.ownerOf(topic) : undefined;
    if (!owner || owner.member.alerts.some(({ when }) => when && covers(when.topic, topic))) return;
    const nearest = meantBy(topic, owner.base, owner.member);
    if (nearest === undefined) return;
    print(
      owner.member,
      { stray: { topic, nearest } },
      `${topic} is no command: did you mean ${nearest}?`,
      STYLE.yellow,
    );
  });
}
