import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { text } from './manual.ts';

/** The manual is also read from an installed package, so a link must lead to something that npm packs. */
const PACKED = ['README.md', 'LICENSE', 'package.json', ...JSON.parse(text('package.json')).files];

const isPacked = (path) => PACKED.includes(path.split('/')[0]) && existsSync(path);

const proseOf = (page) => text(page).replace(/^ *```.*?^ *```/gms, '');

const targetsOf = (page) =>
  [...proseOf(page).matchAll(/(?:\]\(|^\[[^\]]+\]: +|\b(?:src|href)=")(?![a-z]+:)([^\s)"]+)/gm)].map(
    ([, target]) => target,
  );

/** As GitHub and npm spell them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

function isDead({ page, target }) {
  const [file, anchor] = decodeURI(target).split('#');
  const path = file ? join(dirname(page), file) : page;
  if (!isPacked(path)) return true;
  return anchor !== undefined && !anchorsOf(path).includes(anchor);
}

it('has no dead link in the manual that is packed', () => {
  const folders = readdirSync('.', { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && isPacked(entry.name),
  );
  const files = folders.flatMap(({ name }) =>
    readdirSync(name, { recursive: true }).map((path) => join(name, path)),
  );
  const pages = ['README.md', ...files.filter((path) => path.endsWith('.md'))];
  const links = pages.flatMap((page) => targetsOf(page).map((target) => ({ page, target })));
  expect(links.length).toBeGreaterThan(30);
  expect(links.filter(isDead)).toEqual([]);
});
