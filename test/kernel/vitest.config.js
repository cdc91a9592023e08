// Used inside the guest, which is emulated, slow and read-only, and has one set of devices for all tests.
export default {
  cacheDir: '/run/vite',
  test: {
    include: ['test/kernel/*.test.ts'],
    reporters: [['verbose', { summary: false }]],
    fileParallelism: false,
    isolate: false,
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 50 } },
  },
};
