import { isLoopback } from '../util/net.ts';
import { SettingsError } from './file.ts';
import type { Settings } from './schema.ts';

export function mistakeIn({ file }: Settings, problem: string): SettingsError {
  return new SettingsError(`${file ?? 'the settings'}: ${problem}`);
}

/** The rules that span several settings. */
export function checkTogether(settings: Settings): void {
  const { mqtt, broker, web, leds, alerts } = settings;
  const urls = mqtt.urls.map((url) => new URL(url));
  const brokerPassword = broker.password ?? broker.password_file;
  const rules: [broken: unknown, problem: string][] = [
    [mqtt.password && mqtt.password_file, 'mqtt.password and mqtt.password_file are both set: keep one'],
    [
      broker.password && broker.password_file,
      'broker.password and broker.password_file are both set: keep one',
    ],
    [web.token && web.token_file, 'web.token and web.token_file are both set: keep one'],
    [
      (mqtt.password ?? mqtt.password_file) && !mqtt.username && !urls.some((url) => url.username),
      'a password needs mqtt.username',
    ],
    [!broker.username !== !brokerPassword, 'broker.username and broker.password go together: set both'],
    [!mqtt.cert_file !== !mqtt.key_file, 'mqtt.cert_file and mqtt.key_file go together: set both'],
    [
      (mqtt.ca_file ?? mqtt.cert_file) &&
        !urls.some(({ protocol }) => protocol === 'mqtts:' || protocol === 'wss:'),
      'certificates are set, but would go unused: mqtt.url must start with mqtts:// or wss://',
    ],
    [mqtt.groups.includes(mqtt.base_topic), 'mqtt.groups has the base topic itself: list only further ones'],
    [
      !urls.length && !isLoopback(broker.host) && !broker.username && !broker.allow_anonymous,
      `broker.host ${broker.host} would let anyone on the network in: set broker.username and broker.password, or broker.allow_anonymous`,
    ],
    [
      web.enabled !== false && !isLoopback(web.host) && !(web.token ?? web.token_file),
      `web.host ${web.host} would let anyone on the network in: set web.token`,
    ],
    [
      // Without quotes, YAML takes {source} for a map with that key.
      alerts.some((alert) => alert.leds?.[0]?.led === 'source') &&
        !leds.some(({ name }) => name?.toLowerCase() === 'source'),
      'an alert names the LED "source", and there is none: for the LED of each source, write "{source}" with its quotes',
    ],
  ];
  const [, problem] = rules.find(([broken]) => broken) ?? [];
  if (problem) throw mistakeIn(settings, problem);
}
