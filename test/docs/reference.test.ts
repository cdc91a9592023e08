import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ERROR_CODES } from '../../src/agent/refusal.ts';
import { FIELD_FLAGS } from '../../src/cli/options.ts';
import { program } from '../../src/cli/program.ts';
import { builtinModes } from '../../src/engine/index.ts';
import { rig } from '../agent/rig.ts';
import { blocks, PAGES, rows, text } from './manual.ts';

describe('the reference', () => {
  const firstCells = (page, heading) => rows(page, heading).flatMap(([cell]) => cell.split(', '));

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
