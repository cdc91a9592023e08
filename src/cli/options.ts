import { type Command, Option } from 'commander';
import { flagOf, loadSettings } from '../config/load.ts';
import type { Settings } from '../config/schema.ts';

/** What commander makes of a command's options. */
export type Flags = Readonly<Record<string, string | boolean | undefined>>;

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
  durations_ms: ['<list>', 'a pattern in place of a mode: on, off, on, … such as 200,800'],
  repeat: ['<count>', 'how often to play those durations (default: infinite)'],
  smooth: ['', 'ramp through those durations'],
  restore: ['', 'go back to what showed before when the mode ends'],
  ttl_ms: ['<ms>', 'show for this long, then go back'],
  priority: ['<0-100>', 'the highest shows (default: 50)'],
  brightness: ['<0-255>', 'for a dimmable LED'],
  color: ['<color>', 'a CSS name or #rrggbb, for an RGB LED'],
  transition_ms: ['<ms>', 'fade to the new brightness or colour'],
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

/** The flags that were given among these, by their settings path or field name. */
export function given(flags: Flags, names: readonly string[]): Record<string, unknown> {
  const values = names.map((name) => [name, flags[new Option(flagOf(name)).attributeName()]] as const);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

export function settingsFrom(flags: Flags): Promise<Settings> {
  return loadSettings({ file: flags.config as string | undefined, overrides: given(flags, ALL) });
}
