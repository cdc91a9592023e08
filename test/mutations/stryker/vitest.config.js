import project from '../../../vitest.config.ts';
import { tests } from './folders.js';

const isWanted = (file) => tests.some((start) => file.startsWith(`test/${start}`));

export default {
  test: {
    ...project.test,
    projects: project.test.projects.map((each) => ({
      ...each,
      test: { ...each.test, include: each.test.include.filter(isWanted) },
    })),
  },
};
