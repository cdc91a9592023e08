import type { Agent } from '../agent/agent.ts';
import { describeButton } from '../agent/button.ts';
import { describeCondition, describeTest } from '../conditions/condition.ts';
import {
  hardwareOptions,
  hasPage,
  identityOf,
  stateFileOf,
  webTokenOf,
  withHostname,
} from '../config/derive.ts';
import { endpointsOf } from '../config/endpoint.ts';
import type { Settings } from '../config/schema.ts';
import { stateDirFault } from '../config/state-dir.ts';
import {
  describeAlert,
  describeNight,
  describeRhythm,
  describeShow,
  describeStrip,
} from '../config/summary.ts';
import { selectHardware } from '../hardware/select.ts';
import { spellDuration } from '../parse/time.ts';
import { createAgent } from '../service.ts';
import { Failure } from '../util/failure.ts';
import { localAuthority } from '../util/net.ts';
import { type Flags, settingsFrom } from './options.ts';
import { json, paint, STYLE, table } from './style.ts';

/** A row without a value is left out. */
type Row = [setting: string, value: string | false | undefined];

/** Does all that `run` does before it drives a pin or opens a socket, and says what came of the settings. */
export async function check(flags: Flags): Promise<void> {
  const settings = await settingsFrom(flags);
  const connection = connectionRows(settings);
  const agent = createAgent(settings, await selectHardware(hardwareOptions(settings)));
  const rows = [...agentRows(settings, agent), ...connection, ...lightRows(settings, agent)];
  const fault = stateDirFault(settings);

  const source = paint(settings.file ?? 'no settings file: the defaults apply');
  console.log(`${fault ? paint('fault', STYLE.red) : paint('ok', STYLE.green)} ${source}\n`);
  console.log(
    table(
      ['SETTING', 'VALUE'],
      rows.flatMap(([setting, value]) => (value ? [[setting, value]] : [])),
    ),
  );
  for (const warning of settings.warnings) console.error(paint(`warning: ${warning}`, STYLE.yellow));
  // The settings may be right all the same: the agent waits for a device.
  for (const absent of deviceFaults(agent)) console.error(paint(`fault: ${absent}`, STYLE.red));
  if (fault) throw new Failure(fault);
}

export async function schema(): Promise<void> {
  console.log(json((await import('../config/json-schema.ts')).jsonSchema(), 2));
}

const secret = (file: string | undefined): string => (file ? `from ${file}` : '(hidden)');

function agentRows(settings: Settings, { hardware }: Agent): Row[] {
  const { web, homeassistant, limits } = settings;
  const token = webTokenOf(settings) ? `token ${secret(web.token_file)}` : 'no token';
  return [
    ['name', identityOf(settings).name],
    ['id', settings.id ? withHostname(settings.id) : 'derived from the machine'],
    ['backend', `${hardware.backend}, as ${hardware.reason}`],
    ['chip', settings.chip],
    ['stored state', stateFileOf(settings)],
    ['at exit', settings.keep_on_exit ? 'steady LEDs stay lit' : 'all LEDs go dark'],
    ['log level', settings.log_level],
    [
      'limits',
      `${limits.leds} LEDs, ${limits.profiles} profiles of ${limits.states} durations, steps of ${limits.cycle_ms} ms`,
    ],
    ['Home Assistant', homeassistant.discovery ? `discovery under ${homeassistant.prefix}` : 'no discovery'],
    ['  areas', !homeassistant.area_control && 'actions on an area leave the LEDs alone'],
    [
      'page',
      hasPage(settings, hardware)
        ? `http://${localAuthority(web.host, web.port)}, listening on ${web.host}, ${token}`
        : 'off',
    ],
  ];
}

function connectionRows(settings: Settings): Row[] {
  const { mqtt, broker } = settings;
  const brokers = endpointsOf(settings).flatMap(({ url, query, username, password }): Row[] => {
    const proof = password ? `password ${secret((mqtt.url ? mqtt : broker).password_file)}` : 'no password';
    // Some brokers take a token in place of a name.
    const user = password || mqtt.username ? username : '(hidden)';
    return [
      ['broker', mqtt.url ? `${url}${query ? '?(hidden)' : ''}` : `${url} (embedded)`],
      ['  login', username ? `${user}, ${proof}` : 'none'],
    ];
  });
  return [
    ...brokers,
    ['  listens on', !mqtt.url && `${broker.host}, for packets of up to ${broker.max_packet_bytes} bytes`],
    ['trusts', mqtt.ca_file],
    ['certificate', mqtt.cert_file && `${mqtt.cert_file}, key from ${mqtt.key_file}`],
    ['client id', mqtt.client_id ? withHostname(mqtt.client_id) : 'embled- and the id'],
    [
      'MQTT',
      `version ${mqtt.protocol}, keep-alive ${mqtt.keepalive_s}s, retained commands: ${mqtt.retained_commands}`,
    ],
    ['session', mqtt.clean_session && 'clean: the broker keeps no command while the agent is away'],
    ['offline after', spellDuration(settings.offline_after_ms)],
    ['base topic', withHostname(mqtt.base_topic)],
    ['groups', mqtt.groups.map(withHostname).join(', ') || 'none'],
  ];
}

function lightRows({ strips, alerts, night, acknowledge }: Settings, agent: Agent): Row[] {
  const { leds, profiles, declared } = agent;
  const conditions = new Map(
    alerts.map((alert) => [alert.name, alert.when && describeCondition(alert.when, alert)]),
  );
  return [
    ...strips.map((strip): Row => [`strip ${strip.name}`, describeStrip(strip)]),
    ['LEDs', leds.onDemand && 'none listed: a pin is claimed by its first command'],
    ...leds.all.flatMap((led): Row[] => [
      [`LED ${led.label}`, led.light.summary(led.spec.level)],
      ['  buzzer', led.spec.buzzer && 'sounds only for the alerts that name it'],
      ['  initial', led.spec.initial && describeShow(led.spec.initial, agent)],
      ['  offline', led.spec.offline && describeShow(led.spec.offline, agent)],
      ['  at night', led.spec.night === false && 'left alone'],
    ]),
    ...profiles.own.map((profile): Row => [`profile ${profile.name}`, describeRhythm(profile)]),
    ...declared.all.flatMap((alert): Row[] => [
      [`alert ${alert.name}`, describeAlert(alert, agent)],
      ['  raised', conditions.get(alert.name)],
    ]),
    ['acknowledge', acknowledge?.button && describeButton(acknowledge.button)],
    ['acknowledge', acknowledge?.event && `each time that ${describeTest(acknowledge.event)}`],
    ['night', night ? describeNight(night) : 'off'],
  ];
}

function deviceFaults({ hardware, leds }: Agent): string[] {
  const labels = leds.labelsByFault;
  if (hardware.fault && !labels.has(hardware.fault)) labels.set(hardware.fault, []);
  return [...labels].map(([fault, [first = 'any pin', ...others]]) => {
    return `cannot drive ${first}${others.length ? ` and ${others.length} more` : ''} yet: ${fault}`;
  });
}
