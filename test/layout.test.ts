import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { complete } from './support/process.ts';
import { scratch } from './support/scratch.ts';

/** The folders of src/, a row of the manual's table for each step from the top down. */
const [OVERVIEW] = readFileSync('docs/architecture.md', 'utf8').split('\n## ');
const ROWS = [...OVERVIEW.matchAll(/^\| (`\w+\/`.*?) \|/gm)].map(([, cell]) => cell.match(/\w+(?=\/)/g));
const FOLDERS = ROWS.flat();
const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));

test('the manual shows every folder', () => {
  const folders = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(FOLDERS.toSorted()).toEqual(folders.map(({ name }) => name));
});

test('lint lets a folder import from those below it in the manual, and from no other', async () => {
  const root = scratch();
  copyFileSync('biome.json', join(root, 'biome.json'));
  const pairs = FOLDERS.flatMap((from) => FOLDERS.filter((to) => to !== from).map((to) => [from, to]));
  for (const [from, to] of pairs) {
    mkdirSync(join(root, 'src', from, 'deep'), { recursive: true });
    writeFileSync(join(root, 'src', from, 'deep', `${to}.ts`), `import '../../${to}/file.ts';\n`);
  }
  const flags = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout } = await complete([resolve('node_modules/.bin/biome'), 'lint', ...flags], { cwd: root });
  const refused = [...stdout.matchAll(/noRestrictedImports,file=.*?src\/(\w+)\/deep\/(\w+)/g)];
  expect(refused.map(([, from, to]) => `${from} ${to}`).sort()).toEqual(
    pairs.flatMap(([from, to]) => (rowOf(to) <= rowOf(from) ? `${from} ${to}` : [])).sort(),
  );
});
