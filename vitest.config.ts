import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These install or build large things first, so each has its own npm script.
    exclude: ['test/{brokers,integrations,kernel,package,pi,release}/**'],
    // The other folders run in child processes and the browser, where this does not see them.
    coverage: {
      enabled: Boolean(process.env.CI),
      include: ['src/{engine,render,agent,parse,store,conditions,protocol,mqtt,config}/**'],
      reporter: ['text-summary'],
      thresholds: { lines: 97, branches: 93 },
    },
    // Most tests wait on sockets.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 10 } },
  },
});
