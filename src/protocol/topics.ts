import type { LedRef } from '../agent/command.ts';
import { tidy, toLedRef } from '../parse/names.ts';

/** The names that an agent knows, of which its command topics are made. */
export interface Inventory {
  readonly leds: readonly KnownLed[];
  readonly profiles: readonly string[];
  readonly declared: readonly string[];
}

export interface KnownLed {
  /** Its name and its pin, as far as it has them. */
  readonly refs: readonly LedRef[];
  /** The alerts that are raised on it. */
  readonly alerts: readonly string[];
}

/** A command topic is `<base>/<word>`, with an LED before the word if it is `onLed`, and a name after it if it has `names`. */
export interface CommandTopic {
  readonly word: string;
  readonly onLed?: true;
  /** The names that are in use, for a broker on which a wildcard does not find them. */
  readonly names?: (known: Omit<Inventory, 'leds'> & Pick<KnownLed, 'alerts'>) => readonly string[];
  /** An ACL may leave the topic out, at the cost of this feature. A new topic needs one, as no ACL has it yet. */
  readonly feature?: string;
}

/**
 * Every topic that takes commands. Routes, subscriptions, `embled remove` and the hints for a mistyped topic
 * follow from this table. The compiler asks for each row's handler in commands.ts.
 */
const TABLE = {
  profile: { word: 'profile', names: ({ profiles }) => profiles },
  mode: { onLed: true, word: 'mode' },
  set: { onLed: true, word: 'set' },
  alert: { onLed: true, word: 'alert', names: ({ alerts }) => alerts },
  declared: { word: 'alert', names: ({ declared }) => declared, feature: 'declared alerts' },
  night: { word: 'night', feature: 'the night command' },
} as const satisfies Record<string, CommandTopic>;

type Table = typeof TABLE;
export type CommandKind = keyof Table;

export const COMMAND_TOPICS = Object.entries(TABLE).map(
  ([kind, row]): CommandTopic & { readonly kind: CommandKind } => ({ kind: kind as CommandKind, ...row }),
);

/** What a command topic addresses. It has the `led` and the `name` that its row says. */
export type Route<Kind extends CommandKind = CommandKind> = {
  [Each in Kind]: { readonly kind: Each; readonly group: boolean } & (Table[Each] extends { onLed: true }
    ? { readonly led: LedRef }
    : unknown) &
    (Table[Each] extends { names: unknown } ? { readonly name: string | undefined } : unknown);
}[Kind];

/** What an agent retains about itself, beside each LED's `state`. They are cleared in this order. */
const RETAINED_REPORTS = ['alerts', 'profiles', 'status', 'info'] as const;
const REPORTS = [...RETAINED_REPORTS, 'state', 'result'] as const;

export type ReportKind = (typeof REPORTS)[number];

export interface ReportAddress {
  readonly base: string;
  readonly kind: ReportKind;
  /** The LED of a `state`. */
  readonly led: string | undefined;
  readonly retained: boolean;
}

/** Reads a topic as one on which some agent reports, if its last level is that of a report. */
export function reportAt(topic: string): ReportAddress | undefined {
  const levels = topic.split('/');
  const last = levels.pop();
  const kind = REPORTS.find((each) => each === last);
  if (!kind || !levels.length) return undefined;
  const led = kind === 'state' ? levels.pop() : undefined;
  return { base: levels.join('/'), kind, led, retained: kind !== 'result' };
}

/** The topics under one base topic. */
export class Topics {
  readonly base: string;
  readonly status: string;
  readonly info: string;
  readonly profiles: string;
  readonly result: string;
  readonly alerts: string;
  readonly night: string;

  constructor(base: string) {
    this.base = base;
    this.status = this.report('status');
    this.info = this.report('info');
    this.profiles = this.report('profiles');
    this.result = this.report('result');
    this.alerts = this.report('alerts');
    this.night = this.command('night');
  }

  report(kind: Exclude<ReportKind, 'state'>): string {
    return `${this.base}/${kind}`;
  }

  state(led: LedRef): string {
    return `${this.base}/${led}/state`;
  }

  /** All that the agent retains about itself. `info` is last, as it tells what else there is to clear. */
  get retainedReports(): string[] {
    return RETAINED_REPORTS.map((kind) => this.report(kind));
  }

  /** The topic of any command. An LED or a name that its row has no place for is left out. */
  command(kind: CommandKind, { led, name }: { led?: LedRef; name?: string } = {}): string {
    const { word, onLed, names }: CommandTopic = TABLE[kind];
    return [this.base, onLed && led, word, names && name].filter((level) => level !== undefined).join('/');
  }

  mode(led: LedRef): string {
    return this.command('mode', { led });
  }

  set(led: LedRef): string {
    return this.command('set', { led });
  }

  alert(led: LedRef, name: string): string {
    return this.command('alert', { led, name });
  }

  /** A declared alert or, with no name, all alerts. */
  declared(name?: string): string {
    return this.command('declared', { name });
  }

  profile(name?: string): string {
    return this.command('profile', { name });
  }

  /** The filters that the agent cannot work without. */
  get commandFilters(): string[] {
    return COMMAND_TOPICS.flatMap(({ kind, feature }) => (feature ? [] : this.#filter(kind)));
  }

  /** The filters that an ACL may leave out, at the cost of one feature each. */
  get optionalFilters(): { filter: string; feature: string }[] {
    return COMMAND_TOPICS.flatMap(({ kind, feature }) =>
      feature ? { filter: this.#filter(kind), feature } : [],
    );
  }

  /** The filters for the commands to one LED. */
  filtersOf(led: LedRef): string[] {
    return COMMAND_TOPICS.flatMap(({ kind, onLed }) => (onLed ? this.#filter(kind, led) : []));
  }

  /** The command topics that a filter ending in `#` takes without a further level, such as `profile`. */
  get parents(): string[] {
    return COMMAND_TOPICS.flatMap(({ kind, onLed, names }) => (names && !onLed ? this.command(kind) : []));
  }

  /** Every command topic that can be made of the names that an agent knows. */
  commandsOf({ leds, ...known }: Inventory): string[] {
    const places = leds.flatMap(({ refs, alerts }) => refs.map((led) => ({ led, alerts })));
    const named = COMMAND_TOPICS.flatMap(({ kind, onLed, names }) =>
      (onLed ? places : [{ led: undefined, alerts: [] }]).flatMap(({ led, alerts }) =>
        (names?.({ ...known, alerts }) ?? [undefined]).map((name) => this.command(kind, { led, name })),
      ),
    );
    return [...this.parents, ...named];
  }

  /** The levels of a topic below the base, if it is below it. */
  levelsOf(topic: string): string[] | undefined {
    const below = topic.startsWith(this.base) && topic[this.base.length] === '/';
    return below ? topic.slice(this.base.length + 1).split('/') : undefined;
  }

  route(topic: string, group = false): Route | undefined {
    const levels = this.levelsOf(topic);
    if (!levels) return undefined;
    // The agent's own topics come first, so that `alert/mode` is the declared alert "mode".
    const row = rowAt(levels, false) ?? rowAt(levels, true);
    if (!row) return undefined;
    const { kind, onLed } = row;
    const rest = levels.slice(onLed ? 2 : 1);
    const name = rest.length ? tidy(rest.join('/')) : undefined;
    return (onLed ? { kind, led: toLedRef(levels[0] ?? ''), name, group } : { kind, name, group }) as Route;
  }

  isState(topic: string): boolean {
    const levels = this.levelsOf(topic);
    return levels?.length === 2 && levels[1] === 'state' && !this.route(topic);
  }

  /** The `#` also takes a name that is missing or has a slash, so that the sender gets an answer. */
  #filter(kind: CommandKind, led: LedRef = '+'): string {
    return this.command(kind, { led, name: '#' });
  }
}

/** The row that these levels fit, among those of an LED or those of the agent. */
function rowAt(levels: readonly string[], ofLed: boolean): (typeof COMMAND_TOPICS)[number] | undefined {
  const at = ofLed ? 1 : 0;
  return COMMAND_TOPICS.find(
    ({ word, onLed = false, names }) =>
      onLed === ofLed && word === levels[at] && (names !== undefined || levels.length === at + 1),
  );
}
