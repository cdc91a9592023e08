import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { jsonSchema } from '../../src/config/json-schema.ts';
import { SCHEMA } from '../../src/config/schema.ts';
import { mistake } from './load.ts';

const text = JSON.stringify(jsonSchema());
const validate = new Ajv({ allowUnionTypes: true }).compile(JSON.parse(text));
const errorsIn = (yaml) => (validate(parse(yaml)) ? [] : validate.errors);

test('every key has a description and a shape', () => {
  const lacking = [];
  const { definitions, ...settings } = JSON.parse(text);
  JSON.stringify([settings, definitions.command], (key, value) => {
    for (const [name, { description, type, anyOf }] of key === 'properties' ? Object.entries(value) : [])
      if (!description || !(type ?? anyOf)) lacking.push(name);
    return value;
  });
  expect(lacking).toEqual([]);
});

test('it accepts every example', () => {
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const blocks = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```yaml\n(.*?)^```/gms)].map(([, code]) => code),
  );
  const starter = readFileSync('config/embled.yaml', 'utf8');
  const examples = [
    ...blocks.filter((code) => Object.keys(parse(code) ?? {}).some((key) => key in SCHEMA)),
    starter,
    starter.replace(/^( *)# (?=\w+: |- \{)/gm, '$1'),
    readFileSync('deploy/docker/embled.yaml', 'utf8'),
  ];
  expect(examples.length).toBeGreaterThan(5);
  for (const example of examples) expect(errorsIn(example), example).toEqual([]);
});

test.each([
  'keep_on_exit: Yes\nbroker: { port: "1884" }\nlog_level: WARNING\noffline_after_ms: 2min',
  'mqtt: { url: [a, tcp://b], protocol: 5, groups: all, password: 123, username: u }',
  'leds: { hall: 17, desk: { pin: 18, driver: pwm, initial: { brightness: 50% } } }',
  'strips: { bar: { type: blinkt } }\nleds: [{ name: a, strip: bar, pixels: [0, 2-3], initial: [255, 0, 0] }]',
  'profiles: { sos: { durations_ms: "1s, 2s", colors: [red, { r: 0, g: 0, b: 9 }] } }',
  'leds: [{ pin: 4 }]\nalerts: { a: breathe, b: { leds: { 4: on }, when: { topic: x, is: [1, 2] } } }\nnight: { from: 22, to: "7:00" }',
])('like the agent, it accepts %j', async (yaml) => {
  expect([errorsIn(yaml), await mistake(yaml)]).toEqual([[], 'accepted']);
});

test.each([
  'mqtt: { host: a }',
  'backend: pigpio',
  'broker: { port: 70000 }',
  'broker: { port: many }',
  'keep_on_exit: maybe',
  'leds: [{ pin: 17, levle: low }]',
  'leds: { hall: { pin: 17, initial: { moed: on } } }',
  'profiles: [{ name: a }]',
  'alerts: [{ name: a, when: { topic: a, equals: on } }]',
])('like the agent, it refuses %j', async (yaml) => {
  expect(errorsIn(yaml)).not.toEqual([]);
  expect(await mistake(yaml)).not.toBe('accepted');
});
