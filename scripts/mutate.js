// usage: npm run mutate:listed [-- LIST... [--only PATTERN] [--check]]
// Switches off one mechanism at a time, in a copy of the project, and reports those that no test misses.
// The lists are in test/mutations, whose README.md gives their format. `--only` picks mutations by their name
// or file. `--check` only makes sure that each still fits the source.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

const LISTS = 'test/mutations';
const NOT_COPIED = ['.git', 'node_modules', 'coverage'];
const BUNDLE = "(await import('./scripts/bundle.js')).bundle('src/cli/main.ts', 'dist/cli')";
/** A mutation can make a test spin for ever, where its own timeout never rings. */
const LONGEST_RUN_MS = 120_000;

/** @typedef {{list: string, name: string, file: string, tests: string, from: string, to: string}} Mutation */

/**
 * @param {string} list
 * @returns {Mutation[]}
 */
function readList(list) {
  const mutations = [];
  const fields = { list };
  const keys = { file: 'file', tests: 'tests', '*': 'name', '-': 'from', '+': 'to' };
  for (const line of readFileSync(join(LISTS, `${list}.txt`), 'utf8').split('\n')) {
    if (!line || line.startsWith('#')) continue;
    const [word] = line.split(' ');
    if (!Object.hasOwn(keys, word)) throw new Error(`${list}.txt: cannot read the line "${line}"`);
    fields[keys[word]] = line.slice(word.length + 1);
    if (word === '+') mutations.push({ ...fields });
  }
  return mutations;
}

/** @param {Mutation} mutation */
function misfitOf({ list, name, file, from }) {
  const times = readFileSync(file, 'utf8').split(from).length - 1;
  return times === 1 ? [] : `${list}.txt, "${name}": ${file} has this ${times} times, not once: ${from}`;
}

function copyOfProject() {
  const folder = mkdtempSync(join(tmpdir(), 'embled-mutate-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const name of readdirSync('.').filter((each) => !NOT_COPIED.includes(each)))
    cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  return folder;
}

/** Resolves to false if the program had to be ended. Its process group holds the brokers that it started too. */
async function run(folder, args) {
  const env = { ...process.env, CI: '' };
  const child = spawn(process.execPath, args, { cwd: folder, env, stdio: 'ignore', detached: true });
  const kill = () => process.kill(-child.pid, 'SIGKILL');
  const timer = setTimeout(kill, LONGEST_RUN_MS);
  process.on('exit', kill);
  const [, signal] = await once(child, 'exit');
  process.off('exit', kill);
  clearTimeout(timer);
  return signal === null;
}

/** Resolves to whether the tests pass. It throws if none ran, as after a mutation that is no valid code. */
async function passes(folder, tests) {
  const [paths, pattern] = tests.replace(/^built /, '').split(' -t ');
  const report = join(folder, 'report.json');
  rmSync(report, { force: true });
  if (tests.startsWith('built ')) await run(folder, ['--input-type=module', '-e', BUNDLE]);
  const options = ['--bail=1', '--maxWorkers=1', '--reporter=json', `--outputFile=${report}`];
  const filters = [...paths.split(' '), ...(pattern ? ['-t', pattern] : [])];
  if (!(await run(folder, ['node_modules/vitest/vitest.mjs', 'run', ...options, ...filters]))) return false;
  const { numFailedTests, numPassedTests } = JSON.parse(readFileSync(report, 'utf8'));
  if (numFailedTests + numPassedTests === 0) throw new Error(`no test ran for "${tests}"`);
  return numFailedTests === 0;
}

/** @param {Mutation} mutation */
async function survives(folder, { file, from, to, tests }) {
  const path = join(folder, file);
  const source = readFileSync(path, 'utf8');
  writeFileSync(path, source.split(from).join(to));
  const survived = await passes(folder, tests);
  writeFileSync(path, source);
  if (tests.startsWith('built ')) cpSync('dist', join(folder, 'dist'), { recursive: true });
  return survived;
}

/** Works through the items, in each of the copies at once. */
function share(folders, items, work) {
  const left = [...items];
  return Promise.all(
    folders.map(async (folder) => {
      while (left.length) await work(folder, left.shift());
    }),
  );
}

const options = { only: { type: 'string', default: '' }, check: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const allLists = readdirSync(LISTS).flatMap((name) => (name.endsWith('.txt') ? basename(name, '.txt') : []));
const lists = positionals.length ? positionals : allLists;
const mutations = lists.flatMap(readList).filter(({ name, file }) => `${file} ${name}`.match(values.only));
const misfits = mutations.flatMap(misfitOf);
for (const misfit of misfits) console.error(misfit);
if (misfits.length || values.check) process.exit(misfits.length ? 2 : 0);

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
// A test that fails mostly waits for its timeout, so there are more copies than cores.
const folders = Array.from({ length: availableParallelism() + 1 }, copyOfProject);
const everyTest = new Set(mutations.flatMap(({ tests }) => tests.replace(/^built | -t .*/g, '').split(' ')));
await share(folders, everyTest, async (folder, tests) => {
  if (!(await passes(folder, tests))) throw new Error(`${tests} fails with no mutation`);
});

const survivors = [];
await share(folders, mutations, async (folder, mutation) => {
  const survived = await survives(folder, mutation);
  if (survived) survivors.push(mutation);
  console.log(`${survived ? 'SURVIVED' : 'caught  '} ${mutation.file}: ${mutation.name}`);
});
for (const list of lists) {
  const [all, missed] = [mutations, survivors].map(
    (some) => some.filter((each) => each.list === list).length,
  );
  console.log(`${list}: the tests caught ${all - missed} of ${all} mutations`);
}
process.exit(survivors.length ? 1 : 0);
