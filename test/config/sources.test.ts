import { expect, onTestFinished, test, vi } from 'vitest';
import { SETTINGS } from '../../src/config/schema.ts';
import { load, mistake } from './load.ts';

test('a flag beats a variable, which beats the file, which beats the default', async () => {
  const port = async (yaml, env, overrides) => (await load(yaml, { env, overrides })).web.port;
  const [file, variable, flag] = ['web: { port: 1 }', { EMBLED_WEB_PORT: '2' }, { 'web.port': 3 }];
  expect([
    await port(''),
    await port(file),
    await port(file, variable),
    await port(file, variable, flag),
  ]).toEqual([8317, 1, 2, 3]);
});

test('only the value that wins is read', async () => {
  expect(await mistake('web: { port: many }', { env: { EMBLED_WEB_PORT: '2' } })).toBe('accepted');
});

test("a setting's default and variable are those of the schema", async () => {
  const setting = SETTINGS.get('homeassistant.area_control');
  expect(setting).toMatchObject({ default: true, env: 'EMBLED_HOMEASSISTANT_AREA_CONTROL' });
  expect((await load('')).homeassistant.area_control).toBe(true);
  expect((await load('', { env: { [setting.env]: 'no' } })).homeassistant.area_control).toBe(false);
});

test.each([{ 'mqtt.url': undefined }, { mqtt: { url: undefined } }, { mqtt: undefined }])(
  'an override that is undefined is not set: %o',
  async (overrides) => {
    expect((await load('mqtt: { url: a }', { overrides })).mqtt.url).toBe('mqtt://a');
  },
);

test('an override that is null gives the default', async () => {
  expect((await load('web: { port: 1 }', { overrides: { 'web.port': null } })).web.port).toBe(8317);
});

test('no load sees what was done to the defaults of another', async () => {
  (await load('')).mqtt.groups.push('changed');
  expect((await load('')).mqtt.groups).toEqual([]);
});

test('in a map, an LED may have the name of a key', async () => {
  const { leds } = await load('leds: { power: 17, offline: 22, night: GPIO4 }');
  expect(leds.map(({ name, wiring }) => [name, ...wiring.pins])).toEqual([
    ['power', 17],
    ['offline', 22],
    ['night', 4],
  ]);
  for (const lost of ['{ pin: 17 }', '{ system: ACT }', '{ name: hall, offline: 1 }'])
    expect(await mistake(`leds: ${lost}`)).toContain('start each with a dash');
});

test("Home Assistant's tag in quotes gets a warning that names the way, and not the secret", async () => {
  const fromFile = await load("mqtt: { username: u, password: '!secret hunter' }");
  const fromVariable = await load('', { env: { EMBLED_NAME: '!env_var hunter' } });
  const warning = expect.stringMatching(/tags do not work here: use a setting that ends in _file/);
  expect([fromFile.warnings, fromVariable.warnings]).toEqual([[warning], [warning]]);
  expect(fromFile.warnings[0]).not.toContain('hunter');
});

test.each([
  ['Europe/Berln', true],
  ['"Europe/Berlin"', true],
  ['europe/berlin', true],
  ['CET-1CEST,M3.5.0,M10.5.0/3', true],
  ['Europe/Berlin', false],
  [':Europe/Berlin', false],
  ['Asia/Kolkata', false],
  ['Etc/UTC', false],
  ['', false],
])('with TZ=%s, there is a warning if the night depends on it: %s', async (zone, warns) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => vi.unstubAllEnvs());
  const warnings = async (night) => (await load(`night: { ${night} }`)).warnings;
  expect(await warnings('from: 22, to: 7')).toEqual(
    warns ? [expect.stringMatching(/^TZ: .*night.time_zone/)] : [],
  );
  expect([await warnings(''), await warnings('from: 22, to: 7, time_zone: UTC')]).toEqual([[], []]);
});

test('{source} without quotes is told to have them, unless an LED has that name', async () => {
  const alerts = 'alerts:\n  - { name: up, leds: {source}, when: { topic: a/+, is: on } }';
  expect(await mistake(`leds: { hall: 17 }\n${alerts}`)).toContain('write "{source}" with its quotes');
  expect(await mistake(`leds: { Source: 17 }\n${alerts}`)).toBe('accepted');
});

test('an alert that will not do what was meant gets a warning with its place', async () => {
  const { warnings } = await load('alerts: { hot: { when: { topic: t, is: "> 30" } } }');
  expect(warnings).toEqual([expect.stringMatching(/my.yaml: alerts\[0\] takes "> 30" as plain text/)]);
});
