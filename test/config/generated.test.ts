// These files follow from the settings' schema. `npm run schema` writes them anew.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jsonSchema } from '../../src/config/json-schema.ts';
import { SETTINGS } from '../../src/config/schema.ts';

const schema = jsonSchema();

test('the JSON Schema for editors is up to date', async () => {
  const formatted = execFileSync('node_modules/.bin/biome', ['format', '--stdin-file-path=schema.json'], {
    input: JSON.stringify(schema),
  });
  await expect(String(formatted)).toMatchFileSnapshot('../../config/embled.schema.json');
});

const code = (text) => `\`${text}\``;

/** Its columns are aligned, as Biome wants them. */
function table(head, rows) {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((cells) => cells[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('');
}

/** The forms that a value may take: itself, its alternatives, and the items of a list. */
const formsOf = (shape) => [shape, ...[shape.anyOf ?? [], shape.items ?? []].flat().flatMap(formsOf)];

function meaning(shape) {
  const words = shape.anyOf?.[0].enum;
  // Another test names the keys that lack a description.
  const text = (shape.description ?? '').replaceAll('<', '&lt;').replaceAll('|', '\\|');
  return words ? `${text} One of ${words.map(code).join(', ')}.` : text;
}

function settingsTable() {
  const rows = [...SETTINGS].map(([path, setting]) => {
    const shape = path.split('.').reduce((node, key) => node.properties[key], schema);
    const shown = Array.isArray(setting.default) ? '[]' : setting.default;
    return [code(path), shown === undefined ? '' : code(shown), meaning(shape)];
  });
  return table(['Setting', 'Default', 'Meaning'], rows);
}

/** The keys at every depth of a setting, but for the fields of a command, which the protocol's page has. */
function keysOf(shape, prefix = '') {
  const ofCommands = Object.assign({}, ...formsOf(schema.definitions.command).map((form) => form.properties));
  const keys = Object.assign({}, ...formsOf(shape).map((form) => form.properties));
  return Object.entries(keys)
    .filter(([key, each]) => !keys.durations_ms || ofCommands[key]?.description !== each.description)
    .flatMap(([key, each]) => [[code(prefix + key), meaning(each)], ...keysOf(each, `${prefix}${key}.`)]);
}

test("the manual's tables of settings are up to date", async () => {
  const page = readFileSync('docs/settings.md', 'utf8');
  const TABLE = /^(<!-- npm run schema: (\w+) -->\n\n)(?:\|.*\n)*/gm;
  const fresh = page.replace(TABLE, (_, mark, name) => {
    return (
      mark + (name === 'all' ? settingsTable() : table(['Key', 'Meaning'], keysOf(schema.properties[name])))
    );
  });
  const withKeys = [...SETTINGS.keys()].filter((path) => !SETTINGS.get(path).env);
  expect([...page.matchAll(TABLE)].map(([, , name]) => name).sort()).toEqual(['all', ...withKeys].sort());
  await expect(fresh).toMatchFileSnapshot('../../docs/settings.md');
});
