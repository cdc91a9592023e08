import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CLI, install } from '../support/embled.ts';
import { complete, launch } from '../support/process.ts';
import { findTool } from '../support/tools.ts';

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await complete([...CLI, '--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await complete([...CLI, '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('set [options] <led>'),
  });
  expect(await complete([...CLI, 'stats'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean status?'),
  });
});

test('piped, it logs plain lines, says that it simulates, and prints a command that works', async () => {
  const embled = await install({ leds: [{ name: 'front door', pin: 17 }] });
  const agent = await embled.run('--mqtt-base-topic', 'lab/one');
  expect(agent.output).toMatch(/^\S+ warn +SIMULATOR: no real pin is driven/m);
  expect(agent.output).not.toContain('\x1b');
  const [, rest] = /try it.*: embled (.*)/.exec(agent.output);
  const tried = await complete(['sh', '-c', `"$0" "$1" ${rest}`, ...CLI], {
    env: { PATH: process.env.PATH },
  });
  expect(tried).toMatchObject({ code: 0, stdout: 'ok lab/one: set front door to blink_fast, over off\n' });
});

test('a mistake in the settings ends it with one line and no stack trace', async () => {
  const embled = await install({ leds: [{ pin: 99 }] });
  for (const command of [['run'], ['config', 'check']]) {
    const { code, stderr } = await embled.cli(...command);
    expect(code).toBe(2);
    expect(stderr).toBe(
      `embled: ${embled.file}: leds[0]: the board has no GPIO 99: use a BCM number from 0 to 27\n`,
    );
  }
});

test('config check tells what the settings come to, without the password', async () => {
  const embled = await install({
    mqtt: { url: 'mqtt://me:hunter2@127.0.0.1:1' },
    leds: [{ pin: 17, level: 'low' }],
  });
  const { code, output } = await embled.cli('config', 'check', embled.file);
  expect(code).toBe(0);
  expect(output).toMatch(/broker +mqtt:\/\/127.0.0.1:1\n/);
  expect(output).toContain('GPIO 17, digital, active low');
  expect(output).not.toContain('hunter2');
});

describe.runIf(process.platform === 'linux' && findTool('script'))('in a terminal', () => {
  test.each([
    [{}, true],
    [{ NO_COLOR: '1' }, false],
  ])('with %j the simulated LED blinks, and is coloured: %s', async (more, coloured) => {
    const embled = await install({ leds: [{ name: 'hall', pin: 17, initial: 'blink_fast' }] });
    const env = { PATH: process.env.PATH, TERM: 'xterm', EMBLED_CONFIG: embled.file, ...more };
    const terminal = launch(['script', '-qefc', `exec '${CLI.join("' '")}' run`, '/dev/null'], { env });
    await terminal.says(/●.*hall.*blink_fast[\s\S]*○.*hall[\s\S]*●.*hall/);
    terminal.child.stdin.write('\x03');
    expect(await terminal.exited).toBe(0);
    expect(terminal.output.includes('[38;2;')).toBe(coloured);
  });
});
