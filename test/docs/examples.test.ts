import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { program } from '../../src/cli/program.ts';
import { loadSettings } from '../../src/config/load.ts';
import { simulator } from '../../src/hardware/simulator.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { createAgent } from '../../src/service.ts';
import { covers } from '../../src/util/filters.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { complete } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { blocks, blocksOf, isSettings, linesOf, PAGES, text } from './manual.ts';
import { RECIPE_PAGES } from './printed.ts';

/** Their own tests run their commands, and look at the LEDs too. */
const TESTED_APART = [...RECIPE_PAGES, 'docs/walk-through.md'];
const TALKING = ['set', 'alert', 'identify', 'night', 'profile', 'status'];

/** What follows the name of a program in a line that runs it. */
const argumentsTo = (name, words) =>
  words.includes(name) ? words.slice(words.lastIndexOf(name) + 1) : undefined;

/** The value of each key `topic`, at any depth. */
const topicsIn = (node) =>
  typeof node === 'object' && node ? [node.topic ?? [], ...Object.values(node).map(topicsIn)].flat() : [];

/** The lines that talk to an agent, with the last settings above them on their page. */
const scenes = PAGES.filter((page) => !TESTED_APART.includes(page)).flatMap((page) => {
  const found = [{ page, settings: {}, lines: [] }];
  for (const block of blocksOf(page)) {
    if (isSettings(block))
      found.push({ page, settings: parse(block.code.replaceAll('{hostname}', 'kitchen')), lines: [] });
    if (block.language !== 'sh') continue;
    const talks = (words) =>
      words.includes('mosquitto_pub') || TALKING.includes(argumentsTo('embled', words)?.[0]);
    found.at(-1).lines.push(...linesOf(block.code).filter(talks));
  }
  return found.filter(({ lines }) => lines.length);
});

test.each(scenes)(
  'the commands in $page run on the agent that it sets up: %#',
  async ({ settings, lines }) => {
    // The page's broker and pins give way to the embedded broker and the simulator.
    const {
      mqtt: { base_topic = 'embled', groups = [] } = {},
      leds,
      strips,
      profiles,
      alerts,
      night,
      acknowledge,
    } = settings;
    const embled = await install({
      mqtt: { base_topic, groups },
      leds,
      strips,
      profiles,
      alerts,
      night,
      acknowledge,
    });
    await embled.run();
    const client = await connectClient(embled.url);
    const isCommand = (topic) => [base_topic, ...groups].some((base) => new Topics(base).route(topic));
    const isFollowed = (topic) => topicsIn([alerts, acknowledge]).some((filter) => covers(filter, topic));

    for (const words of lines) {
      const line = words.join(' ');
      if (!words.includes('mosquitto_pub')) {
        expect(await embled.cli(...argumentsTo('embled', words)), line).toMatchObject({
          code: 0,
          stderr: '',
        });
        continue;
      }
      const after = (flag) => (words.includes(flag) ? words[words.indexOf(flag) + 1] : '');
      expect(isCommand(after('-t')) || isFollowed(after('-t')), line).toBe(true);
      await client.publish(after('-t'), after('-m'));
    }
    await client.ask(`${base_topic}/profile/none`, '');
    expect(client.all(`${base_topic}/result`).filter(({ ok, warning }) => !ok || warning)).toEqual([]);
  },
);

const example = text('config/embled.yaml');
test.each([
  ...PAGES.flatMap((page) =>
    blocksOf(page)
      .filter(isSettings)
      .map(({ code }) => [page, code]),
  ),
  ['config/embled.yaml', example],
  ['config/embled.yaml, uncommented', example.replace(/^( *)# (?=\w+: |- \{)/gm, '$1')],
])('the settings in %s load: %#', async (_, code) => {
  const file = join(scratch(), 'embled.yaml');
  writeFileSync(file, code);
  const settings = await loadSettings({ file, env: {} });
  expect(settings.warnings).toEqual([]);
  expect(createAgent(settings, simulator('', settings.strips)).leds.all).toHaveLength(
    parse(code).leds?.flatMap((led) => led.names ?? led).length ?? 0,
  );
});

test('every command line uses commands and flags that exist', () => {
  const lines = PAGES.flatMap((page) => blocks(page, 'sh').flatMap(linesOf))
    .map((words) => argumentsTo('embled', words) ?? [])
    .filter(([first]) => program.commands.some((each) => each.name() === first));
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

test.each(blocks('docs/engine.md', 'js'))(
  'the examples of the engine print what they say: %#',
  async (input) => {
    const { output } = await complete([process.execPath, '--input-type=module'], { input });
    expect(output).toBe('17 true\n17 false\n');
  },
);
