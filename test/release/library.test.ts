import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startMosquitto } from '../support/mosquitto.ts';
import { complete } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { RELEASES, TODAY, WITH_ALERTS } from './support.ts';

const STRICTLY = '--strict --noErrorTruncation --module nodenext --lib es2023 --types node'.split(' ');

/** Compiles one of programs/ in a project that has these builds, by package name. */
async function compile(program, builds) {
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(join(TODAY.folder, 'node_modules/@types'), join(cwd, 'node_modules/@types'));
  for (const [name, { folder }] of Object.entries(builds))
    symlinkSync(folder, join(cwd, 'node_modules', name));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  cpSync(new URL('programs', import.meta.url), cwd, { recursive: true });
  const tsc = join(TODAY.folder, 'node_modules/.bin/tsc');
  const { code, output } = await complete([tsc, ...STRICTLY, program], { cwd });
  expect(code, output).toBe(0);
  return cwd;
}

async function consume(build) {
  const cwd = await compile('consumer.ts', { embled: build });
  const { url } = await startMosquitto();
  const ran = await complete([process.execPath, 'consumer.js', url], { cwd, env: { HOME: cwd } });
  expect(ran.code, ran.output).toBe(0);
  return JSON.parse(ran.stdout);
}

describe.each(RELEASES)('the library of $version', (release) => {
  test('has a typed program that still compiles, and sees the same', async () => {
    const then = await consume(release);
    expect(await consume(TODAY)).toEqual(then);
  });

  test('has no member that is gone, and needs nothing more from its callers', async () => {
    await compile('members.ts', { released: release, embled: TODAY });
  });
});

test.each(WITH_ALERTS)(
  'the types of the alerts and the night of $version have lost nothing',
  async (release) => {
    await compile('alert-members.ts', { released: release, embled: TODAY });
  },
);
