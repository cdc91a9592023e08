import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { check } from '../../src/cli/config.ts';
import { CONDITION_FIELDS, TEST_FIELDS, TIME_FIELDS } from '../../src/config/conditions.ts';
import { SettingsError } from '../../src/config/file.ts';
import { LED_FIELDS } from '../../src/config/leds.ts';
import { NIGHT_FIELDS } from '../../src/config/night.ts';
import { SETTINGS } from '../../src/config/schema.ts';
import { STRIP_FIELDS } from '../../src/config/strips.ts';
import { SHOW_FIELDS } from '../../src/parse/show.ts';
import { scratch } from '../support/scratch.ts';

const RUNS = { seed: Number(process.env.SEED ?? 15), numRuns: Number(process.env.RUNS ?? 300) };

/** Runs `config check` on a text, and gives all that it printed. Only a mistake in the settings, exit code 2, may end it. */
function checker() {
  const folder = scratch();
  const config = join(folder, 'embled.yaml');
  let printed;
  for (const method of ['log', 'error'])
    vi.spyOn(console, method).mockImplementation((line) => printed.push(line));
  onTestFinished(() => vi.restoreAllMocks());
  return async (text) => {
    printed = [];
    writeFileSync(config, text);
    await check({ config, backend: 'simulator', stateDir: folder }).catch((error) => {
      if (!(error instanceof SettingsError)) throw error;
      printed.push(error.message);
    });
    expect(printed).not.toEqual([]);
    return printed.join('\n');
  };
}

const SAMPLE = {
  mqtt: { url: 'mqtt://127.0.0.1', username: 'me', groups: ['all'] },
  strips: [{ name: 'bar', type: 'ws2812', count: 8 }],
  leds: [
    { name: 'hall', pin: 17, initial: { mode: 'sos' } },
    { name: 'ci', strip: 'bar', pixels: [0, 1], offline: { color: { r: 1, g: 2, b: 3 } } },
  ],
  profiles: [{ name: 'sos', durations_ms: [100, 100] }],
  alerts: { door: { leds: { hall: 'on' }, when: { topic: 'door', is: 'open' } } },
  night: { from: '22:00', to: '07:00' },
};

const key = fc.constantFrom(
  ...[
    LED_FIELDS,
    STRIP_FIELDS,
    SHOW_FIELDS,
    CONDITION_FIELDS,
    TEST_FIELDS,
    TIME_FIELDS,
    NIGHT_FIELDS,
  ].flatMap(Object.keys),
  ...[...SETTINGS.keys()].flatMap((path) => path.split('.')),
  ...['constructor', 'toString', 'length', '<<', ''],
);
const leaf = fc.oneof(
  fc.constantFrom(
    null,
    true,
    0,
    17,
    -1,
    1e99,
    'on',
    'red',
    '5s',
    '50%',
    'hall',
    'bar',
    'pwm',
    'toggle',
    '#',
    '\0',
    '\ud800',
  ),
  fc.string({ unit: 'binary' }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    leaf,
    leaf,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));

const containersIn = (node) =>
  typeof node === 'object' && node ? [node, ...Object.values(node).flatMap(containersIn)] : [];

test('any value under any key gives settings, or a mistake in them', async () => {
  const run = checker();
  expect(await run(stringify(SAMPLE))).toMatch(/^ok /);
  const change = fc.tuple(fc.nat(), fc.oneof(fc.nat(), key), value);
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 2 }), async (changes) => {
    const settings = structuredClone(SAMPLE);
    for (const [where, at, given] of changes) {
      const all = containersIn(settings);
      const node = all[where % all.length];
      const keys = Object.keys(node);
      const name = typeof at === 'number' || Array.isArray(node) ? keys[(Number(at) || 0) % keys.length] : at;
      node[name ?? 0] = structuredClone(given);
    }
    await run(JSON.stringify(settings));
  });
  await fc.assert(property, RUNS);
}, 60_000);

const syntax = fc.constantFrom(
  ...'#&*!|>%@`\'"{}[],:?-/\\~$ \t\n',
  ' #',
  ': ',
  ', ',
  '&a ',
  '*a',
  '!!set ',
  '!!binary ',
  '!!omap ',
  '<<: ',
  '---\n',
);

test('so does any slip of the hand in a file', async () => {
  const run = checker();
  const text = fc.constantFrom(
    stringify(SAMPLE),
    readFileSync('config/embled.yaml', 'utf8').replace(/ *#.*/g, ''),
  );
  const slips = fc.array(fc.tuple(fc.nat(), fc.nat(2), syntax), { minLength: 1, maxLength: 3 });
  const slip = (before, [where, lost, typed]) => {
    const at = where % before.length;
    return before.slice(0, at) + typed + before.slice(at + lost);
  };
  await fc.assert(
    fc.asyncProperty(text, slips, async (each, all) => void (await run(all.reduce(slip, each)))),
    RUNS,
  );
}, 60_000);

test('no part of a secret is ever printed, whatever it holds and however it is written', async () => {
  const run = checker();
  // After a comma or a line end, a key and its colon start another setting as far as anyone can tell.
  const secret = fc
    .array(fc.oneof(syntax, fc.constantFrom('hunter2', '12')), { maxLength: 4 })
    .chain((parts) => fc.nat(parts.length).map((at) => parts.toSpliced(at, 0, 'hunter2').join('')))
    .filter((each) => !each.includes('\n') && !/,.*:/.test(each));
  const quotes = fc.constantFrom('', '"', "'");
  const place = fc.constantFrom(
    (text) => `mqtt:\n  url: a\n  username: me\n  password: ${text('', '')}\n`,
    (text) => `broker: { username: me, password: ${text('', '')}, port: 1884 }\n`,
    (text) => `web:\n  token: ${text('', '')}\n  enabled: true\n`,
    (text) => `mqtt:\n  url: ${text('mqtt://me:', '@a')}\n`,
    (text) => `mqtt: { url: ${text('wss://me:', '@a/mqtt')} }\n`,
    (text) => `mqtt:\n  url: [b, ${text('mqtt://me:', '@a')}]\n`,
  );
  const property = fc.asyncProperty(secret, quotes, place, async (hidden, quote, write) => {
    const text = write((before, after) => quote + before + hidden + after + quote);
    expect(await run(text), text).not.toContain('hunter2');
  });
  await fc.assert(property, { ...RUNS, numRuns: 3 * RUNS.numRuns });
}, 60_000);
