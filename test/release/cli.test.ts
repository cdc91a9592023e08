import { describe, expect, test } from 'vitest';
import { connectClient, retainedAt } from '../support/client.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { complete } from '../support/process.ts';
import { ALERTS, LEDS, RELEASES, TODAY, WITH_ALERTS, without } from './support.ts';

const PATIENT = ['--timeout', '30'];

/** A script's commands, each with its exit code. */
const SCRIPT = [
  ['profile add knock 80 120 --pin 4', 0],
  ['profile add spare 500 --repeat 2 --retain', 0],
  ['profile remove spare --retain', 0],
  ['set desk breathe --brightness 80 --transition-ms 10', 0],
  ['set build --color red --durations-ms 100,900 --retain', 0],
  ['set act blink_slow --sync --to embled/all', 0],
  ['alert raise 17 smoke blink_fast --priority 90 --ttl-ms 3600000', 0],
  ['alert raise 17 door on', 0],
  ['alert clear 17 smoke', 0],
  ['set 17 blnk', 1],
  ['profile remove knock', 1],
];

const ALERT_SCRIPT = [
  ['identify', 0],
  ['alert clear --all', 0],
  ['alert raise build_failed --priority 70 --ttl-ms 1h', 0],
  ['alert raise build_faild', 1],
  ['alert raise identify --mode on', 0],
  ['alert clear identify', 0],
  ['night on --to embled/all', 0],
];

async function setUp(cliBuild, agentBuild, more = {}) {
  const { url } = await startMosquitto();
  const settings = { mqtt: { url, base_topic: 'embled/hall', groups: ['embled/all'] }, leds: LEDS, ...more };
  const agent = await (await agentBuild.install(settings)).run();
  return { url, agent, embled: await cliBuild.install(settings) };
}

async function runScript(cliBuild, agentBuild, script = SCRIPT, settings = {}) {
  const { embled } = await setUp(cliBuild, agentBuild, settings);
  for (const [line, code] of script) {
    expect({ line, ...(await embled.cli(...line.split(' '), ...PATIENT)) }).toMatchObject({ line, code });
  }
  const json = async (...args) => {
    const { code, stdout } = await embled.cli(...args, '--json', ...PATIENT);
    return { code, printed: JSON.parse(stdout) };
  };
  const seen = { status: await json('status'), profiles: await json('profile', 'list') };
  return without(['version', 'instance', 'alive_at', 'backend_reason'], seen);
}

/** The retained topics before and after an agent is removed. */
async function remove(cliBuild, agentBuild) {
  const { url, agent, embled } = await setUp(cliBuild, agentBuild);
  expect(await embled.cli('set', '4', 'on', '--retain', ...PATIENT)).toMatchObject({ code: 0 });
  expect(await embled.cli('remove', ...PATIENT)).toMatchObject({ code: 1 });
  await agent.stop();
  const before = Object.keys(await retainedAt(url));
  expect(await embled.cli('remove', ...PATIENT)).toMatchObject({ code: 0 });
  return { before, after: Object.keys(await retainedAt(url)) };
}

/** Each command with each of its flags, as its help lists them. */
async function usage(build, words = []) {
  const { stdout } = await complete([...build.cli, ...words, '--help']);
  const flags = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(
    ([, ...spellings]) => spellings,
  );
  const found = flags.filter(Boolean).map((flag) => [...words, flag].join(' '));
  for (const [, name] of (stdout.split('\nCommands:')[1] ?? '').matchAll(/^ {2}(?!help)([a-z]+)/gm)) {
    found.push(...(await usage(build, [...words, name])));
  }
  return found;
}

describe.each(RELEASES)('the command line of $version', (release) => {
  test('has no command or flag that is gone', async () => {
    const [then, now] = await Promise.all([usage(release), usage(TODAY)]);
    expect(then).toContain('alert raise --priority');
    expect(then.filter((each) => !now.includes(each))).toEqual([]);
  });

  test('gives a script the same, whichever of the agent and the command line is upgraded', async () => {
    const then = await runScript(release, release);
    expect(await runScript(release, TODAY)).toMatchObject(then);
    expect(await runScript(TODAY, release)).toMatchObject(then);
    expect(await runScript(TODAY, TODAY)).toMatchObject(then);
  });

  test("watches today's agent", async () => {
    const { url, embled } = await setUp(release, TODAY);
    const watch = embled.launch('watch', ...PATIENT);
    await watch.says(/desk/);
    await (await connectClient(url)).publish('embled/hall/desk/mode', 'pulse_triple');
    await expect.poll(() => watch.stdout).toMatch(/desk.*pulse_triple/);
  });

  test("removes today's agent: all but the topics that are newer than itself", async () => {
    const known = (await remove(release, release)).before;
    const { after } = await remove(release, TODAY);
    expect(known).toContainEqual(expect.stringMatching(/^homeassistant\/device\//));
    expect(after.filter((topic) => known.includes(topic) || !topic.startsWith('embled/hall/'))).toEqual([]);
  });

  test("leaves an agent that today's command line removes whole", async () => {
    expect((await remove(TODAY, release)).after).toEqual([]);
  });
});

test.each(WITH_ALERTS)(
  'a script for the alerts and the night of $version gives the same',
  async (release) => {
    const run = (cli, agent) => runScript(cli, agent, ALERT_SCRIPT, { alerts: ALERTS, night: {} });
    const then = await run(release, release);
    expect(await run(release, TODAY)).toMatchObject(then);
    expect(await run(TODAY, release)).toMatchObject(then);
  },
);
