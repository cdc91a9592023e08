import project from '../../../vitest.config.ts';
import { tests } from './folders.js';

// Stryker runs the tests in threads, which cannot change their time zone.
const isWanted = (file) =>
  file !== 'test/agent/night.test.ts' && tests.some((start) => file.startsWith(`test/${start}`));

export default {
  test: {
    ...project.test,
    projects: project.test.projects.map((each) => ({
      ...each,
      test: { ...each.test, include: each.test.include.filter(isWanted) },
    })),
  },
};
