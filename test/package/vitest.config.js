const GUESTS = 'test/package/*service.test.ts';

// These tests install, compile and emulate, so they get time.
const patient = {
  testTimeout: 1_800_000,
  hookTimeout: 120_000,
  expect: { requireAssertions: true, poll: { timeout: 300_000, interval: 250 } },
};

export default {
  test: {
    reporters: [['verbose', { summary: false }]],
    projects: [
      {
        test: {
          ...patient,
          name: 'host',
          include: ['test/package/*.test.ts'],
          exclude: [GUESTS],
          maxWorkers: 1,
          sequence: { groupOrder: 1 },
        },
      },
      // An emulated machine keeps one core busy, and has a watchdog to feed. So the two run together, and alone.
      { test: { ...patient, name: 'guests', include: [GUESTS], maxWorkers: 2, sequence: { groupOrder: 2 } } },
    ],
  },
};
