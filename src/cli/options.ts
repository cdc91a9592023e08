import { Command, Option, type ParseOptionsResult } from 'commander';
import * as v from 'valibot';
import { flagOf, loadSettings } from '../config/load.ts';
import type { Settings } from '../config/schema.ts';
import { duration } from '../parse/time.ts';

/** What commander makes of a command's options. */
export type Flags = Readonly<Record<string, string | string[] | boolean | undefined>>;

/** The settings that have a flag. Secrets have none, as other users can read a command line. */
const SETTING_FLAGS = {
  'mqtt.url': ['url', 'the broker, such as mqtt://broker.local (default: the embedded one)'],
  'mqtt.base_topic': ['topic', "the agent's base topic"],
  'broker.port': ['port', "the embedded broker's port"],
  backend: ['name', 'auto, rpio, gpiochip or simulator'],
  state_dir: ['folder', 'where state is stored'],
  'web.port': ['port', "the live page's port"],
  log_level: ['level', 'debug, info, warn or error'],
} as const;

type FlagPath = keyof typeof SETTING_FLAGS;
const ALL = Object.keys(SETTING_FLAGS) as FlagPath[];

function optionFor(path: FlagPath): Option {
  const [value, description] = SETTING_FLAGS[path];
  return new Option(`${flagOf(path)} <${value}>`, description);
}

export function withSettings(command: Command, paths: readonly FlagPath[] = ALL): Command {
  command.option('-c, --config <file>', 'the settings file, YAML or JSON');
  for (const path of paths) command.addOption(optionFor(path));
  return command;
}

/** For commands that talk to agents through the broker. */
export function withConnection(command: Command): Command {
  return withSettings(command, ['mqtt.url', 'mqtt.base_topic', 'broker.port'])
    .option('--to <topic>', "another agent's base topic, or a group")
    .option('--timeout <seconds>', 'how long to wait for an answer', '5');
}

/** The fields of a command payload, each as a flag of its name. */
export const FIELD_FLAGS = {
  durations_ms: ['<list>', 'a pattern in place of a mode: on, off, on, … such as 200 800'],
  repeat: ['<count>', 'how often to play those durations (default: infinite)'],
  smooth: ['', 'ramp through those durations'],
  restore: ['', 'go back to what showed before when the mode ends'],
  ttl_ms: ['<time>', 'show for this long, such as 500 or 5s, then go back'],
  priority: ['<0-100>', 'the highest shows (default: 50)'],
  indicator: ['', 'the alert tells of a state, and is no alarm'],
  brightness: ['<level>', '0 to 255, or such as 50%, for a dimmable LED'],
  color: ['<color>', 'a CSS name or #rrggbb, for an RGB LED'],
  colors: ['<colors...>', 'a colour for each time that the pattern is on'],
  fill: ['<0-100>', 'the share of its pixels that an LED on a strip lights, such as 60%'],
  transition_ms: ['<time>', 'fade to the new brightness or colour'],
  sync: ['', "take the pattern's phase from the wall clock"],
  level: ['<high|low>', 'the level that lights the LED'],
  driver: ['<digital|pwm>', 'how the pin is driven'],
  id: ['<id>', 'echoed in the result (default: a random one)'],
} as const;

export function withFields(command: Command): Command {
  for (const [field, [value, description]] of Object.entries(FIELD_FLAGS)) {
    command.option(`${flagOf(field)} ${value}`.trim(), description);
  }
  return command.option('--retain', 'have the broker keep the command, as the desired state');
}

/**
 * Takes `--durations-ms 100 900` as `--durations-ms 100,900`. As a variadic option it would also swallow the
 * arguments in `set --durations-ms 100,900 hall`.
 */
export class Program extends Command {
  override parseOptions(typed: string[]): ParseOptionsResult {
    const flag = flagOf('durations_ms');
    const words = typed.flatMap((word) =>
      word.startsWith(`${flag}=`) ? [flag, word.slice(flag.length + 1)] : word,
    );
    const first = words.indexOf(flag) + 1;
    let end = first;
    while (first && isOneTime(words[end] ?? '')) end++;
    if (/^\d\d?$/.test(words[end - 1] ?? '') && !this.#namesLed(words.slice(0, first), words.slice(end)))
      end--;
    if (end - first < 2) return super.parseOptions(words);
    const list = words.slice(first, end).map((word) => word.replace(/,$/, ''));
    return super.parseOptions(words.toSpliced(first, list.length, list.join()));
  }

  /** Whether the words around the list name the LED. If not, a pin's number at the end of the list does. */
  #namesLed(before: readonly string[], after: readonly string[]): boolean {
    const leaf = leafOf(this, before);
    const isCommand = (word: string): boolean => word.startsWith('{');
    if (argumentsIn(before.slice(leaf.depth), leaf.command).length) return true;
    // After the LED, `alert raise` takes a name. `set` takes only a command object beside durations.
    return leaf.command.name() === 'set' && !argumentsIn(after, leaf.command).every(isCommand);
  }
}

/** Such as `100`, `0.9s` or `100,` but not `100,900`, nor an LED named `2nd_floor`. */
function isOneTime(word: string): boolean {
  return /^\.?\d[^,]*,?$/.test(word) && v.is(duration(0, Infinity), word.replace(/,$/, ''));
}

/** The command that the first words name, and how many words that takes. */
function leafOf(command: Command, words: readonly string[], depth = 0): { command: Command; depth: number } {
  const next = command.commands.find((each) => each.name() === words[depth]);
  return next ? leafOf(next, words, depth + 1) : { command, depth };
}

/** The words that are neither a flag nor a flag's value. */
function argumentsIn(words: readonly string[], { options }: Command): string[] {
  let wanted = 0;
  return words.filter((word) => {
    if (!word.startsWith('-')) return wanted-- <= 0;
    const option = options.find(({ long, short }) => word === long || word === short);
    wanted = option?.variadic ? Infinity : Number(option?.required === true);
    return false;
  });
}

/** The flags that were given among these, by their settings path or field name. */
export function given(flags: Flags, names: readonly string[]): Record<string, unknown> {
  const values = names.map((name) => {
    const value = flags[new Option(flagOf(name)).attributeName()];
    // One word can hold a whole list.
    return [name, Array.isArray(value) && value.length === 1 ? value[0] : value] as const;
  });
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

export function settingsFrom(flags: Flags): Promise<Settings> {
  return loadSettings({ file: flags.config as string | undefined, overrides: given(flags, ALL) });
}
