/** For each folder of src/, the tests that run its code in their own process. Stryker does not see any other. */
const TESTS = {
  conditions: ['conditions', 'model/conditions', 'store/migrate', 'mqtt/alerts', 'docs/recipes'],
  store: [
    'store/details',
    'store/format',
    'store/migrate',
    'store/parts',
    'store/store',
    'store/origin',
    'conditions/restart',
    'conditions/corners',
  ],
  protocol: ['protocol', 'agent', 'parse', 'conditions', 'homeassistant', 'mqtt', 'service'],
  mqtt: ['mqtt'],
};

export const folder = process.env.MUTATE_FOLDER;
export const tests = TESTS[folder];
if (!tests) throw new Error(`cannot mutate "${folder}": name one of ${Object.keys(TESTS).join(', ')}`);
