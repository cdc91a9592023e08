import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These install or build large things first, so each has its own npm script. */
const ELSEWHERE = /^(brokers|integrations|kernel|package|pi|release)\//;

const files = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.ts') && !ELSEWHERE.test(name))
  .map((name) => `test/${name}`);
const mocking = files.filter((file) => /vi\.(mock|doMock)\(/.test(readFileSync(file, 'utf8')));

export default defineConfig({
  test: {
    // Loading the modules anew for each file is a fifth of the time, and only a file that mocks one needs that.
    projects: [
      { extends: true, test: { name: 'shared', include: files, exclude: mocking, isolate: false } },
      { extends: true, test: { name: 'isolated', include: mocking } },
    ],
    // The other folders run in child processes and the browser, where this does not see them.
    coverage: {
      enabled: Boolean(process.env.CI),
      include: ['src/{engine,render,agent,parse,store,conditions,protocol,mqtt,config}/**'],
      reporter: ['text-summary'],
      thresholds: { lines: 97, branches: 93 },
    },
    // Many tests wait on sockets.
    maxWorkers: availableParallelism() + 2,
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 20 } },
  },
});
