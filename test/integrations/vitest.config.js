import { BaseSequencer } from 'vitest/node';

/** The tests of silence wait for minutes and need no processor, so the others run meanwhile. */
class SilenceFirst extends BaseSequencer {
  async sort(files) {
    const waits = ({ moduleId }) => moduleId.endsWith('/silence.test.ts');
    return (await super.sort(files)).sort((a, b) => waits(b) - waits(a));
  }
}

const shared = {
  testTimeout: 480_000,
  expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 100 } },
};

const homeAssistant = (name, TEST_HASS) => ({
  test: { ...shared, name, include: ['test/integrations/home-assistant/*.test.ts'], env: { TEST_HASS } },
});

export default {
  test: {
    reporters: ['verbose'],
    maxWorkers: 5,
    sequence: { sequencer: SilenceFirst },
    projects: [
      homeAssistant('oldest', process.env.TEST_HASS_OLDEST),
      homeAssistant('current', process.env.TEST_HASS_CURRENT),
      { test: { ...shared, name: 'node-red', include: ['test/integrations/node-red/*.test.ts'] } },
    ],
  },
};
