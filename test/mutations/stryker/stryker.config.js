import { readdirSync, readFileSync } from 'node:fs';
import { folder } from './folders.js';

const every = Number(process.env.MUTATE_EVERY);

/** The whole file or, for a sample, single lines of it. */
function rangesIn(file) {
  if (every === 1) return [file];
  const lines = readFileSync(file, 'utf8').split('\n');
  return lines.flatMap((_, index) => ((index + 1) % every ? [] : `${file}:${index + 1}-${index + 1}`));
}

export default {
  mutate: readdirSync(`src/${folder}`, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => rangesIn(`src/${folder}/${name}`)),
  // Most text is the wording of a message, which is no mechanism.
  mutator: { excludedMutations: ['StringLiteral'] },
  // What runs only as a module loads would need all the tests for each mutant.
  ignoreStatic: true,
  testRunner: 'vitest',
  vitest: { configFile: 'test/mutations/stryker/vitest.config.js', related: false },
  // Stryker would read tsconfig.json through TypeScript's programming interface, which version 7 lacks.
  tsconfigFile: 'none',
  disableTypeChecks: false,
  // For --incremental, which tries again only what a change can have affected.
  incrementalFile: `.cache/mutants-${folder}-incremental.json`,
  tempDirName: '.cache/stryker',
  reporters: ['progress-append-only', 'clear-text', 'json'],
  clearTextReporter: { logTests: false, reportTests: false },
  jsonReporter: { fileName: `.cache/mutants-${folder}.json` },
};
