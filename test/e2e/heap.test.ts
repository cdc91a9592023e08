import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { install } from '../support/embled.ts';
import { scratch } from '../support/scratch.ts';

/** Runs inside the program. At a signal it makes objects that live for a while, as a burst of commands does. */
const SPY = `
  const youngBytes = () =>
    require('node:v8').getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_size;
  process.on('SIGUSR2', () => {
    const before = youngBytes();
    const recent = [];
    for (let count = 0; count < 2e6; count++) recent[count % 5e4] = { count };
    console.log('the young heap grew by', youngBytes() - before, 'bytes');
  });
`;

test("a burst does not make the program's young heap grow", async () => {
  const spy = join(scratch(), 'spy.cjs');
  writeFileSync(spy, SPY);
  const agent = await (await install({}, { env: { NODE_OPTIONS: `--require ${spy}` } })).run();
  agent.child.kill('SIGUSR2');
  await agent.says(/grew by/);
  expect(Number(/grew by (\S+)/.exec(agent.stdout)[1])).toBeLessThan(4e6);
});
