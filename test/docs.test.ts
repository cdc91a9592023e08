import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ERROR_CODES } from '../src/agent/refusal.ts';
import { FIELD_FLAGS } from '../src/cli/options.ts';
import { program } from '../src/cli/program.ts';
import { LED_FIELDS } from '../src/config/leds.ts';
import { loadSettings } from '../src/config/load.ts';
import { SCHEMA, SETTINGS } from '../src/config/schema.ts';
import { builtinModes } from '../src/engine/index.ts';
import { simulator } from '../src/hardware/simulator.ts';
import { createAgent } from '../src/service.ts';
import { rig } from './agent/rig.ts';
import { complete } from './support/process.ts';
import { scratch } from './support/scratch.ts';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const text = (page) => readFileSync(page, 'utf8');

function blocks(page, language) {
  return [...text(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(
    ([, code]) => code,
  );
}

/** The words of each line in a page's shell blocks that runs this program. */
function calls(page, name) {
  const lines = blocks(page, 'sh').flatMap((code) => code.replaceAll('\\\n', ' ').split('\n'));
  const words = lines.map((line) =>
    [...line.replace(/ #.*/, '').matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word),
  );
  return words.filter((line) => line.includes(name)).map((line) => line.slice(line.indexOf(name) + 1));
}

/** The rows of the tables under a heading, as cells without their backticks. */
function rows(page, heading) {
  const [section] = text(page).split(`## ${heading}\n`)[1].split(/^## /m);
  const lines = section.split('\n').filter((line) => /^\| (`|\d)/.test(line));
  return lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

describe('the examples', () => {
  const leds = [
    { name: 'hall', pin: 17 },
    { name: 'desk', pin: 18, driver: 'pwm' },
    { name: 'build', pins: { red: 22, green: 23, blue: 24 } },
    { name: 'act', system: 'ACT' },
  ];

  test.each(PAGES.filter((page) => calls(page, 'mosquitto_pub').length))(
    'of payloads in %s are accepted',
    (page) => {
      const { send } = rig({ leds });
      for (const words of calls(page, 'mosquitto_pub')) {
        const after = (flag) => (words.includes(flag) ? words[words.indexOf(flag) + 1] : '');
        const [, topic] = /([^/]+\/(mode|set|alert\/.+)|profile.*)$/.exec(after('-t'));
        expect(send(topic, after('-m'))?.error, words.join(' ')).toBeUndefined();
      }
    },
  );

  const isSettings = (code) => Object.keys(parse(code) ?? {}).some((key) => key in SCHEMA);
  const example = text('config/embled.yaml');
  test.each([
    ...PAGES.flatMap((page) =>
      blocks(page, 'yaml')
        .filter(isSettings)
        .map((code) => [page, code]),
    ),
    ['config/embled.yaml', example],
    ['config/embled.yaml, uncommented', example.replace(/^( *)# (?=\w+: |- \{)/gm, '$1')],
  ])('of settings in %s load', async (_, code) => {
    const file = join(scratch(), 'embled.yaml');
    writeFileSync(file, code);
    const settings = await loadSettings({ file, env: {} });
    expect(createAgent(settings, simulator('')).leds.all).toHaveLength(parse(code).leds?.length ?? 0);
  });

  test('of the command line use commands and flags that exist', () => {
    const lines = PAGES.flatMap((page) => calls(page, 'embled')).filter(([first]) =>
      program.commands.some((each) => each.name() === first),
    );
    expect(lines.length).toBeGreaterThan(5);
    for (const words of lines) {
      const command = words.reduce(
        (parent, word) => parent.commands.find((each) => each.name() === word) ?? parent,
        program,
      );
      expect(command.commands, words.join(' ')).toEqual([]);
      expect(command.options.map(({ long }) => long)).toEqual(
        expect.arrayContaining(words.filter((word) => word.startsWith('--'))),
      );
    }
  });

  test.each(blocks('docs/engine.md', 'js'))('of the engine print what they say: %#', async (input) => {
    const { output } = await complete([process.execPath, '--input-type=module'], { input });
    expect(output).toBe('17 true\n17 false\n');
  });
});

describe('the reference', () => {
  const firstCells = (page, heading) => rows(page, heading).flatMap(([cell]) => cell.split(', '));

  test('has every setting, with its default', () => {
    const shown = (value) => (Array.isArray(value) ? JSON.stringify(value) : String(value ?? ''));
    expect(rows('docs/settings.md', 'Reference').map((row) => row.slice(0, 2))).toEqual(
      [...SETTINGS].map(([path, { fallback }]) => [path, shown(fallback)]),
    );
    expect(firstCells('docs/settings.md', 'LEDs')).toEqual(Object.keys(LED_FIELDS));
  });

  test('has every mode, field, error code and command', () => {
    expect(
      rows('docs/protocol.md', 'Modes')
        .slice(0, 11)
        .map((row) => row.slice(0, 3)),
    ).toEqual(
      builtinModes(10).map(({ name, durationsMs }, number) => [String(number), name, durationsMs.join(', ')]),
    );
    expect(firstCells('docs/protocol.md', 'Command objects')).toEqual(['mode', ...Object.keys(FIELD_FLAGS)]);
    expect(firstCells('docs/protocol.md', 'Results')).toEqual(ERROR_CODES);
    for (const command of program.commands)
      expect(text('docs/cli.md')).toContain(`| \`embled ${command.name()}`);
  });

  test('shows a state and a result as the agent makes them', () => {
    const { send, state } = rig({ leds: [{ name: 'hall', pin: 17, initial: 'on' }] });
    send('17/alert/door', 'blink_fast');
    const made = [state(17), send('17/mode', { mode: 'blnk_fast', id: 7 })];
    expect(blocks('docs/protocol.md', 'json').map((code) => JSON.parse(code))).toEqual(made);
  });
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const anchors = (page) =>
    text(page)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = PAGES.flatMap((page) =>
    [...text(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
