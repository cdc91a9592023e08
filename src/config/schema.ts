import * as v from 'valibot';
import { DEFAULT_LIMITS } from '../agent/options.ts';
import { BACKENDS } from '../hardware/hardware.ts';
import { MOST_STATES } from '../parse/rhythm.ts';
import { DAY_MS, duration, seconds } from '../parse/time.ts';
import { choice, flag, scalar, series, text, toText, whole } from '../parse/values.ts';
import { LOG_LEVELS } from '../util/log.ts';
import { acknowledge } from './acknowledge.ts';
import { alerts } from './alerts.ts';
import { leds, profiles } from './leds.ts';
import { night } from './night.ts';
import { mapSettings, optional, preset, type Setting, type Values, withVariables } from './setting.ts';
import { strips } from './strips.ts';
import { urls } from './urls.ts';

const port = whole(1, 65535);
const secret = scalar('text', (value) => toText(value) || undefined, { secret: true });

const path = scalar('a path', (value) => {
  const given = toText(value);
  return given && !given.includes('\0') ? given : undefined;
});

/** Where a server listens. A URL here may hold a password. */
const host = scalar(
  'an address of this machine, such as 127.0.0.1 or 0.0.0.0, with no scheme or port',
  (value) => {
    const given = toText(value)?.trim();
    return given && !/[/@]|^[^:]*:[^:]*$/.test(given) ? given : undefined;
  },
  { secret: true },
);

export const topic = scalar('a topic without + #, in which only {hostname} is filled in', (value) => {
  const trimmed =
    toText(value)
      ?.trim()
      .replace(/(?<!\/)\/+$/, '') ?? '';
  const legal = /^[^+#{}\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]+$/u.test(
    trimmed.replaceAll('{hostname}', 'host'),
  );
  return legal && !trimmed.includes('://') ? trimmed : undefined;
});

const topics = series(topic, 'base topics', (text) => text.split(','));

const protocol = choice(['auto', '5', '3.1.1'], {
  '5.0': '5',
  v5: '5',
  4: '3.1.1',
  311: '3.1.1',
  'v3.1.1': '3.1.1',
});

const keepalive = v.pipe(seconds(1, 3600), v.transform(Math.round));
const cycle = v.pipe(duration(1, 1000), v.integer('must be whole milliseconds'));

const mqtt = {
  url: optional(
    'The broker, or several of one cluster to try in turn. Without it, the embedded broker starts.',
    urls,
  ),
  username: optional('The name to log in with.', text),
  password: optional('The password. Put it in quotes.', secret),
  password_file: optional('A file that holds the password. It is read at each attempt to connect.', path),
  ca_file: optional("The certificate authority to trust in place of Node's own, as a PEM file.", path),
  cert_file: optional('A client certificate, as a PEM file.', path),
  key_file: optional("The client certificate's key, as a PEM file.", path),
  client_id: optional("The MQTT client id. By default it is embled- and the agent's id.", text),
  base_topic: preset('The start of every topic.', topic, 'embled'),
  groups: preset('Further base topics to take commands from.', topics, []),
  protocol: preset('The version of MQTT. With auto, it is 5 if the broker has that.', protocol, 'auto'),
  keepalive_s: preset('A dead link is noticed after one and a half times this.', keepalive, 10),
  retained_commands: preset(
    'Whether a retained command is applied once, at every connection, or never.',
    choice(['once', 'apply', 'ignore']),
    'once',
  ),
  retained_wait_ms: preset(
    'How long a new connection waits for a retained message that is missing, before it counts as withdrawn.',
    duration(0, 60_000),
    2500,
  ),
  clean_session: preset(
    'Has the broker keep nothing for the agent while it is away. NanoMQ needs it to send the last will.',
    flag,
    false,
  ),
};

const broker = {
  host: preset('Where the embedded broker listens. Beyond loopback it needs a login.', host, '127.0.0.1'),
  port: preset('The port of the embedded broker.', port, 1883),
  username: optional('The one name that the embedded broker then accepts.', text),
  password: optional('The password of that name. Put it in quotes.', secret),
  password_file: optional('A file that holds that password.', path),
  allow_anonymous: preset('Lets the embedded broker listen beyond loopback with no login.', flag, false),
  max_packet_bytes: preset(
    'A client that sends a larger packet is dropped.',
    whole(65_536, 268_435_455),
    1_048_576,
  ),
};

const homeassistant = {
  discovery: preset('Announces the LEDs to Home Assistant.', flag, true),
  prefix: preset("Home Assistant's discovery prefix.", topic, 'homeassistant'),
  area_control: preset("With false, Home Assistant's actions on an area leave the LEDs alone.", flag, true),
};

const web = {
  enabled: optional('Serves the live page. By default, only the simulator does.', flag),
  host: preset('Where the page listens. Beyond loopback it needs a token.', host, '127.0.0.1'),
  port: preset('The port of the page.', port, 8317),
  token: optional('What a visitor to the page must give. Put it in quotes.', secret),
  token_file: optional('A file that holds the token.', path),
};

const limits = {
  leds: preset(
    'The most LEDs. Unless it is set, all listed ones fit.',
    whole(1, 16_384),
    DEFAULT_LIMITS.leds,
  ),
  profiles: preset(
    'The most profiles. Unless it is set, all listed ones fit.',
    whole(1, 1024),
    DEFAULT_LIMITS.profiles,
  ),
  states: preset('The most durations in one pattern.', whole(1, MOST_STATES), DEFAULT_LIMITS.states),
  cycle_ms: preset('The step in which durations count and fades move.', cycle, DEFAULT_LIMITS.cycleMs),
};

/** convict's schema of every setting. `npm run schema` writes the JSON Schema and the manual's tables from it. */
export const SCHEMA = {
  ...withVariables({
    backend: preset(
      'How pins are driven. With auto, the agent chooses.',
      choice(['auto', ...BACKENDS]),
      'auto',
    ),
    chip: optional("The GPIO chip's label or device, on a board that is not a Raspberry Pi.", text),
    id: optional("The agent's id. By default it is derived from the machine.", text),
    name: optional("The agent's name for people. By default it is embled {hostname}.", text),
    state_dir: optional(
      'The folder for stored state. By default it is ~/.local/state/embled, or embled under XDG_STATE_HOME.',
      path,
    ),
    offline_after_ms: preset(
      'The time without a broker until offline patterns show.',
      duration(0, DAY_MS),
      10_000,
    ),
    keep_on_exit: preset(
      'At exit, steady LEDs stay lit, except indicators, buzzers, system LEDs and those that would expire.',
      flag,
      false,
    ),
    log_level: preset(
      'The least important messages to log. With debug, each command is logged.',
      choice(LOG_LEVELS, { warning: 'warn' }),
      'info',
    ),
    mqtt,
    broker,
    homeassistant,
    web,
    limits,
  }),
  strips: preset('Chains of pixels, which leds cuts into LEDs.', strips, []),
  leds: preset('The LEDs. With none, a pin is claimed by its first command.', leds, []),
  profiles: preset('Patterns that always exist, and that no command can change.', profiles, []),
  alerts: preset('Alerts that senders raise by name, or that follow a topic.', alerts, []),
  acknowledge: optional('A button that acknowledges the alarms that show.', acknowledge),
  night: optional('Dims the LEDs at set hours or on command.', night),
};

/** convict has no place for the description of a section. */
export const SECTIONS: Readonly<Record<string, string>> = {
  mqtt: 'The connection to the broker.',
  broker: 'The embedded broker, which starts when mqtt.url is not set.',
  homeassistant: 'How Home Assistant finds the LEDs.',
  web: 'The live page.',
  limits: 'How much the agent takes on.',
};

export type Given = Values<typeof SCHEMA>;

export type Settings = Omit<Given, 'mqtt'> & {
  readonly mqtt: Omit<Given['mqtt'], 'url'> & {
    /** The first of `urls`. */
    readonly url: string | undefined;
    /** The brokers to try in turn. None means the embedded one. */
    readonly urls: readonly string[];
  };
  /** What was read, but is probably not what was meant. Each starts with its place. */
  readonly warnings: readonly string[];
  /** The file that they were read from, if any. */
  readonly file: string | undefined;
};

/** The settings by their paths, such as `mqtt.url`. */
export const SETTINGS = new Map<string, Setting<unknown>>();
mapSettings(SCHEMA, (setting, path) => SETTINGS.set(path, setting));

export const variableOf = (path: string): string | undefined => SETTINGS.get(path)?.env;
