export default {
  test: {
    include: ['test/integrations/*.test.ts'],
    reporters: ['verbose'],
    fileParallelism: false,
    testTimeout: 300_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 50 } },
  },
};
