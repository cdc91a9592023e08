import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { complete } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';

/** What test/package/run has prepared. */
export const {
  TEST_CHECKERS: CHECKERS,
  TEST_DEBIAN_12: DEBIAN_12,
  TEST_DEBIAN_13: DEBIAN_13,
  TEST_DEBS: DEBS,
  TEST_NODE_22: NODE_22,
  TEST_NODE_24: NODE_24,
  TEST_NPM_12: NPM_12,
  TEST_OLD_TARBALL: OLD_TARBALL,
  TEST_SOURCE: SOURCE,
  TEST_TARBALL: TARBALL,
} = process.env;

const { version: VERSION } = JSON.parse(readFileSync(join(SOURCE, 'package.json'), 'utf8'));

export const debFor = (architecture) =>
  join(DEBS, `embled_${VERSION.replaceAll('-', '~')}_${architecture}.deb`);

/** The environment without what `npm run` added, which would aim an inner npm at this project. */
export const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(nodedir|registry|cafile)$)|EMBLED_|INIT_CWD$)/.test(name),
  ),
);

/** Runs a program that must succeed, and gives what it printed. */
export async function succeed(argv, options = {}) {
  const { code, stdout, output } = await complete(argv, { ...options, env: { ...ENV, ...options.env } });
  if (code !== 0) throw new Error(`${argv.join(' ')} ended with ${code}:\n${output}`);
  return stdout.trim();
}

/** A new folder that holds the files of DEBIAN_12 or DEBIAN_13. */
export async function rootOf(debian) {
  const root = join(scratch(), 'root');
  mkdirSync(root);
  await succeed(['tar', '-xf', debian, '-C', root]);
  return root;
}

/** A folder with a minimal Debian 12, and a Node.js and npm 12 in /usr/local. */
export async function debianWithNode(node = NODE_24) {
  const root = await rootOf(DEBIAN_12);
  cpSync(join(node, 'bin/node'), join(root, 'usr/local/bin/node'));
  cpSync(NPM_12, join(root, 'usr/local/lib/node_modules/npm'), { recursive: true, verbatimSymlinks: true });
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  return root;
}

/** The project as Compose itself reads it, with every profile. */
export async function composeProject({ pi = false, env = {} } = {}) {
  const files = ['-f', 'docker-compose.yml', ...(pi ? ['-f', 'docker-compose.pi.yml'] : [])];
  const argv = [join(CHECKERS, 'docker-compose'), ...files, '--profile', '*', 'config', '--format', 'json'];
  return JSON.parse(await succeed(argv, { cwd: SOURCE, env }));
}
