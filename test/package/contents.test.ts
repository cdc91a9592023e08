import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch.ts';
import { SOURCE, succeed, TARBALL } from './support.ts';

async function unpack() {
  const root = scratch();
  await succeed(['tar', '-xf', TARBALL, '-C', root, '--strip-components=1']);
  const read = (path) => readFileSync(join(root, path), 'utf8');
  return { read, paths: readdirSync(root, { recursive: true }) };
}

it('packs the manual, the examples, the schema and the service files, and no sources or tests', async () => {
  const { paths } = await unpack();
  const wanted = [
    'LICENSE',
    'config/embled.schema.json',
    'deploy/install',
    'docs/install.md',
    'examples/node-red/flows.json',
  ];
  expect(paths).toEqual(expect.arrayContaining(wanted));
  expect(paths.filter((path) => /^(src|test|bench|scripts)\//.test(path))).toEqual([]);
});

it('credits every package that is bundled', async () => {
  const { read, paths } = await unpack();
  const code = paths.filter((path) => /^dist\/cli\/.*js$/.test(path)).map(read);
  // esbuild heads each file's code with its path.
  const bundled = new Set(
    code.join('\n').match(/(?<=^\/\/ .*node_modules\/)(@[^/]+\/)?[^/]+(?!.*node_modules)/gm),
  );
  const credited = read('dist/cli/LICENSES.txt').match(/(?<=^-{80}\n\n)\S+/gm);
  expect(bundled).toContain('mqtt');
  expect([...bundled].filter((name) => !credited.includes(name))).toEqual([]);
});

it.each([
  'package-lock.json',
  'test/integrations/programs/package-lock.json',
  'test/mutations/stryker/package-lock.json',
])('%s names no registry, so it installs from any', (file) => {
  const { packages } = JSON.parse(readFileSync(join(SOURCE, file), 'utf8'));
  expect(Object.keys(packages).length).toBeGreaterThan(100);
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});
