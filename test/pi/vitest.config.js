export default {
  test: {
    include: ['test/pi/*.test.ts'],
    reporters: [['verbose', { summary: false }]],
    testTimeout: 2_400_000,
    expect: { requireAssertions: true, poll: { timeout: 300_000, interval: 100 } },
  },
};
