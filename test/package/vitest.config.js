// These tests install, compile and emulate, so they get time and take turns.
export default {
  test: {
    include: ['test/package/*.test.ts'],
    reporters: [['verbose', { summary: false }]],
    fileParallelism: false,
    testTimeout: 1_800_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 300_000, interval: 250 } },
  },
};
