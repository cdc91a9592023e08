import { expect, test } from 'vitest';
import { checked } from '../../src/cli/arguments.ts';
import { Program, withConnection, withFields } from '../../src/cli/options.ts';

/** The arguments and the durations that a command gets, as "hall | 100,50". */
function parsed(line) {
  const program = new Program().exitOverride();
  let seen;
  for (const command of [program.command('set'), program.command('alert').command('raise')]) {
    withConnection(withFields(command))
      .argument('<words...>')
      .action((words, { durationsMs }) => {
        seen = `${words.join(' ')} | ${durationsMs}`;
      });
  }
  program.parse(line.split(' '), { from: 'user' });
  return seen;
}

test.each([
  ['set hall --durations-ms=100, 900', 'hall | 100,900'],
  ['set --durations-ms 100,900 17', '17 | 100,900'],
  ['set --durations-ms 100 17 --timeout 1min', '17 | 100'],
  ['set --durations-ms 100 17 {"brightness":9}', '17 {"brightness":9} | 100'],
  ['set --colors red blue --durations-ms 100 50 17', '17 | 100,50'],
  ['set --durations-ms 100 0.9s 2nd_floor', '2nd_floor | 100,0.9s'],
  ['alert raise --to x door --durations-ms 100 50', 'door | 100,50'],
  ['alert raise --durations-ms 100 17 door', '17 door | 100'],
])('%s is %s', (line, meaning) => expect(parsed(line)).toBe(meaning));

test.each(['hall', '17'])('the flags of set and the LED %s may come in any order', (led) => {
  const orders = ([first, ...rest]) =>
    first ? orders(rest).flatMap((each) => [...each, ''].map((_, at) => each.toSpliced(at, 0, first))) : [[]];
  const lines = orders([led, '--to x', '--retain', '-c f', '--durations-ms 100 50']);
  expect(new Set(lines.map((words) => parsed(`set ${words.join(' ')}`)))).toEqual(
    new Set([`${led} | 100,50`]),
  );
});

test.each([{ mode: 'toggle' }, { mode: 'Toggle' }, { state: 'TOGGLE' }, { state: ' toggle', mode: null }])(
  '%j cannot be retained',
  (payload) => {
    expect(checked(payload, {})).toBe(payload);
    expect(() => checked(payload, { retain: true })).toThrow('toggle is no state that could be retained');
  },
);
