import { mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { identityOf } from '../../src/config/derive.ts';
import { endpointsOf } from '../../src/config/endpoint.ts';
import { loadSettings } from '../../src/config/load.ts';
import { scratch } from '../support/scratch.ts';
import { load, mistake } from './load.ts';

const SAMPLE =
  'keep_on_exit: yes\nbroker:\n  port: "1884"\nleds:\n  - { name: büro, pin: GPIO17, initial: on }\n';

test.each([
  ['plain', SAMPLE],
  ['a byte-order mark and CRLF', `\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['UTF-16, big-endian, unmarked', Buffer.from(SAMPLE, 'utf16le').swap16()],
  [
    'JSON with tabs',
    JSON.stringify(
      { keep_on_exit: true, broker: { port: 1884 }, leds: [{ name: 'büro', pin: 17, initial: true }] },
      null,
      '\t',
    ),
  ],
])('a file saved as %s is read', async (_, content) => {
  expect(await load(content)).toMatchObject({
    keep_on_exit: true,
    broker: { port: 1884, host: '127.0.0.1' },
    leds: [{ name: 'büro', wiring: { pins: [17] }, initial: { mode: 'on' } }],
  });
});

test.each(['', '# nothing\n', 'mqtt:\n  # url: later\nleds:\n'])('%j gives the defaults', async (content) => {
  expect(await load(content)).toMatchObject({ backend: 'auto', mqtt: { base_topic: 'embled' }, leds: [] });
});

test.each(['no', 'off', '0', 'False'])('%s is false, in a file and in a variable', async (word) => {
  const settings = await load(`homeassistant: { discovery: "${word}" }`, {
    env: { EMBLED_WEB_ENABLED: word },
  });
  expect([settings.homeassistant.discovery, settings.web.enabled]).toEqual([false, false]);
});

test('flags beat the environment, which beats the file, and an empty variable is unset', async () => {
  const settings = await load('broker: { port: 1, max_packet_bytes: 70000 }\nweb: { port: 1 }\nname: file', {
    env: {
      EMBLED_BROKER_PORT: '2',
      EMBLED_WEB_PORT: '2',
      EMBLED_NAME: '',
      EMBLED_MQTT_GROUPS: 'a/all, b/all',
    },
    overrides: { 'broker.port': '3' },
  });
  expect(settings).toMatchObject({
    broker: { port: 3 },
    web: { port: 2 },
    name: 'file',
    mqtt: { groups: ['a/all', 'b/all'] },
  });
});

test('paths in a file start from its folder, and a password stays as it was typed', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'secret'), '\ufeff0123 \r\n');
  const fromFile = await load(
    'state_dir: state\nmqtt: { url: "mqtt://b", username: u, password_file: secret }',
    { folder },
  );
  expect(fromFile.state_dir).toBe(join(folder, 'state'));
  expect(endpointsOf(fromFile)[0].password).toBe('0123 ');
  expect(endpointsOf(await load('mqtt: { url: "mqtt://b", username: u, password: 0123 }'))[0].password).toBe(
    '0123',
  );
});

test('a login in the URL is used, and kept out of the URL that is logged', async () => {
  const endpoint = endpointsOf(await load('mqtt:\n  url: wss://me:p%40ss@b:8884/mqtt?token=t'))[0];
  expect(endpoint).toMatchObject({ url: 'wss://b:8884/mqtt', username: 'me', password: 'p@ss' });
});

test('{hostname} is filled in', async () => {
  const settings = await load('name: "{hostname} rack"\nmqtt: { groups: ["all/{hostname}"] }');
  expect(identityOf(settings)).toMatchObject({ name: `${hostname()} rack`, groups: [`all/${hostname()}`] });
});

test('variables that are no settings are noticed, with the nearest that is', async () => {
  const env = { EMBLED_MQTT_URL: 'a', EMBLED_MQTT_HOST: 'c', EMBLED_LOGLEVEL: 'd', EMBLED_X: 'e', PATH: 'f' };
  expect((await load('', { env })).warnings).toEqual([
    'EMBLED_MQTT_HOST is not a setting, and is ignored: did you mean EMBLED_MQTT_URL?',
    'EMBLED_LOGLEVEL is not a setting, and is ignored: did you mean EMBLED_LOG_LEVEL?',
    'EMBLED_X is not a setting, and is ignored',
  ]);
});

test('a settings file under a name that is not read is noticed', async () => {
  const home = scratch();
  mkdirSync(join(home, 'embled'));
  writeFileSync(join(home, 'embled', 'embled.yml'), 'name: a');
  const { warnings } = await loadSettings({ env: { XDG_CONFIG_HOME: home } });
  expect(warnings).toEqual([expect.stringContaining('embled.yml is not read: name it embled.yaml')]);
});

test.each(['"/tmp/x"', "'/tmp/x'", '/tmp/x\r', '"/tmp/x"\r\n'])(
  '%j in a variable or flag is /tmp/x',
  async (value) => {
    expect((await load('', { env: { EMBLED_STATE_DIR: value } })).state_dir).toBe('/tmp/x');
    expect((await load('', { overrides: { state_dir: value } })).state_dir).toBe('/tmp/x');
  },
);

test('a variable of only quotes is unset, and a secret keeps its quotes, with a warning', async () => {
  const settings = await load('name: a', { env: { EMBLED_NAME: '""', EMBLED_WEB_TOKEN: '"hunter2"' } });
  expect(settings).toMatchObject({ name: 'a', web: { token: '"hunter2"' } });
  expect(settings.warnings).toEqual([
    'EMBLED_WEB_TOKEN: web.token starts and ends with quotes, which count as part of it',
  ]);
});

test('a program may override a whole section, but nothing that is no setting', async () => {
  expect((await load('', { overrides: { web: { port: 81 } } })).web).toMatchObject({
    port: 81,
    host: '127.0.0.1',
  });
  expect(await mistake('', { overrides: { 'web.prot': 81 } })).toContain('web.prot is not a setting');
});

test.each([
  ['/home/pi', '/home/pi'],
  ['home/pi//', 'home/pi'],
  ['{hostname}', '{hostname}'],
])('the base topic %s is %s', async (written, base_topic) => {
  expect(await load(`mqtt:\n  base_topic: ${written}`)).toMatchObject({ mqtt: { base_topic }, warnings: [] });
});

test('a time may have a unit, whichever unit its key has', async () => {
  const settings = await load('offline_after_ms: 2min\nlimits: { cycle_ms: 0.02s }', {
    env: { EMBLED_MQTT_KEEPALIVE_S: '1 min' },
  });
  expect(settings).toMatchObject({
    offline_after_ms: 120_000,
    mqtt: { keepalive_s: 60 },
    limits: { cycle_ms: 20 },
  });
});

test('LEDs may be a map from their names', async () => {
  const { leds } = await load('leds:\n  hall: { pin: 17 }\n  desk: 18');
  expect(leds).toEqual((await load('leds: [{ name: hall, pin: 17 }, { name: desk, pin: 18 }]')).leds);
});

test('the limit on LEDs makes room for those listed, unless it is set', async () => {
  const leds = `leds:\n${Array.from({ length: 40 }, (_, n) => `  - { name: a${n}, system: a${n} }\n`).join('')}`;
  expect(await mistake(leds)).toBe('accepted');
  expect(await mistake(`${leds}limits: { leds: 32 }`)).toContain('limits.leds');
  expect((await load('limits: { leds: 5000 }')).limits.leds).toBe(5000);
});

describe('a mistake names the file, the key and what was expected', () => {
  test.each([
    ['mqtt: { base_topc: a }', 'mqtt has the unknown key "base_topc": did you mean "base_topic"?'],
    ['led: []', 'the top level has the unknown key "led": did you mean "leds"?'],
    ['mqtt.url: mqtt://a', 'unknown key "mqtt.url"'],
    ['mqtt: mqtt://a', 'mqtt must be an object with url, username'],
    ['broker: { port: 12abc }', 'broker.port must be a whole number from 1 to 65535, not "12abc"'],
    ['backend: pigpio', 'backend must be one of auto, rpio, gpiochip, simulator'],
    ['mqtt: { url: "http://broker.local" }', 'mqtt.url must be a URL such as mqtt://broker.local'],
    ['mqtt: { base_topic: "a/#" }', 'mqtt.base_topic must be a topic without + #'],
    ['mqtt: { base_topic: "a/{host}" }', 'only {hostname} is filled in'],
    ['mqtt: { url: "mqtt://a", ca_file: ca.pem }', 'must start with mqtts:// or wss://'],
    ['mqtt: { url: "mqtts://a", ca_file: ca.pem }', 'ca.pem: there is no such file'],
    ['broker: { host: 0.0.0.0 }', 'set broker.username and broker.password'],
    ['leds: [{ name: a, strip: bar }]', 'leds[0]: strips has no "bar"'],
    ['leds: { pin: 17 }', 'leds must be a list of LEDs'],
    ['leds: [{ pin: 17, mode: on }]', '"mode": put it under initial'],
    ['strips: [{ name: bar, type: ws2812, pin: 18 }]', '"pin": use device'],
    ['leds: [{ pin: 17, levle: low }]', 'leds[0] has the unknown key "levle": did you mean "level"?'],
    [
      'leds: [{ pin: 17 }, { name: a, pins: { red: 4, green: 17, blue: 5 } }]',
      'GPIO 17 twice, in leds[0] and leds[1]',
    ],
    ['leds: [{ name: a, pin: 4 }, { name: A, pin: 5 }]', 'the name "a" twice'],
    ['leds: [{ pin: 17 }, { pin: 40 }]', 'leds[1]: the board has no GPIO 40'],
    ['leds: [{ name: status, pin: 17 }]', 'leds[0].name must be'],
    ['leds: [{ name: "18", pin: 17 }]', 'no pin number or topic word'],
    ['leds: [{ name: a }]', 'exactly one of pin, pins, system and strip'],
    ['leds: [{ system: ACT }]', 'needs a name'],
    ['leds: [{ pin: 17, initial: blnk_slow }]', 'leds[0].initial: there is no mode or profile "blnk_slow"'],
    ['leds: [{ pin: 17, offline: { color: red } }]', 'leds[0].offline: GPIO 17 has one colour'],
    [
      'leds:\n  - pin: 17\n    initial:\n      color: #ff0000',
      'line 4: color is lost, as YAML takes # for a comment',
    ],
    ['profiles: [{ name: breathe, durations_ms: [1] }]', 'profiles[0]: "breathe" is a built-in mode'],
    ['name: a\nname: b', 'line 2: the key "name" is there twice'],
    ['mqtt: { host: a }', '"host": use mqtt.url'],
    ['mqtt: { Server: a }', '"Server": use mqtt.url'],
    ['mqtt: { baseTopic: a }', 'did you mean "base_topic"?'],
    ['mqtt:\nurl: a', '"url": it belongs under "mqtt:", indented'],
    ['mqtt:\n  leds: []', '"leds": it belongs at the top level'],
    ['broker: { url: a }', 'for another, use mqtt.url'],
    ['broker: { host: "localhost:1883" }', 'with no scheme or port'],
    ['offline_after_ms: 10,000', 'not "10,000"'],
    ['mqtt:\n\turl: a', 'line 2: not valid YAML or JSON: it is indented with a tab: use spaces'],
    [Buffer.from('name: büro', 'latin1'), 'save it as UTF-8'],
  ])('%s', async (content, message) => {
    const said = await mistake(content);
    expect(said).toContain(message);
    expect(said).toMatch(/^\S+my\.yaml[:,]/);
  });

  test('or the variable or flag', async () => {
    expect(await mistake('', { env: { EMBLED_BROKER_PORT: 'x' } })).toMatch(
      /^EMBLED_BROKER_PORT: broker.port must be/,
    );
    expect(await mistake('', { overrides: { backend: 'x' } })).toMatch(/^--backend: backend must be/);
  });

  test.each([
    'mqtt: { url: "http://me:hunter2@b" }',
    'mqtt: mqtt://me:hunter2@b',
    'mqtt: { password: [hunter2] }',
    'mqtt: { password:hunter2 }',
    'mqtt:\n  password: "hunter2',
    'mqtt:\n  password: *hunter2',
    'mqtt:\n  password: !hunter2',
    'mqtt:\n  password: |hunter2',
    'mqtt:\n  password: @hunter2',
  ])('but never the secret in %j', async (content) => {
    const said = await mistake(content);
    expect(said).toContain('my.yaml');
    expect(said).not.toContain('hunter2');
  });
});
