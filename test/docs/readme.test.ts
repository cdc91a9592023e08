import { symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { complete, freePort, launch } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { findTool } from '../support/tools.ts';
import { blocks } from './manual.ts';

const [firstStart, firstCommands, doorStart, doorCommands] = blocks('README.md', 'sh').map((code) =>
  code.trim().split('\n'),
);

/** A clone that `npm ci` has built, and a shell in it. The ports come from outside, so each line runs as it is printed. */
async function terminal() {
  const cwd = scratch();
  const port = await freePort();
  for (const name of ['package.json', 'dist']) symlinkSync(resolve(name), join(cwd, name));
  for (const tool of ['mosquitto_pub', 'mosquitto_sub'])
    writeFileSync(join(cwd, tool), `-h 127.0.0.1\n-p ${port}\n`);
  const env = {
    PATH: process.env.PATH,
    HOME: cwd,
    XDG_CONFIG_HOME: cwd,
    EMBLED_BACKEND: 'simulator',
    EMBLED_BROKER_PORT: port,
    EMBLED_WEB_PORT: await freePort(),
    npm_config_update_notifier: 'false',
  };

  async function start(line) {
    const npm = launch(['sh', '-c', line], { cwd, env, detached: true });
    // Ctrl-C reaches npm and the agent alike, as they are one process group.
    let stopped;
    function stop() {
      stopped ??= process.kill(-npm.child.pid, 'SIGINT') && npm.exited;
      return stopped;
    }
    onTestFinished(stop);
    await npm.says(/online at/);
    return { stop, client: await connectClient(`mqtt://127.0.0.1:${port}`) };
  }
  async function type(line) {
    const { code, stdout, stderr } = await complete(['sh', '-c', line], { cwd, env });
    expect({ line, code, stderr }).toEqual({ line, code: 0, stderr: '' });
    return stdout;
  }
  return { cwd, start, type };
}

test.runIf(findTool('mosquitto_pub'))(
  "the README's commands do what it says, as they are printed",
  async () => {
    const { cwd, start, type } = await terminal();
    const [blink, define, read] = firstCommands;
    expect(firstStart).toEqual(['npm ci && npm start']);
    expect([blink, define]).toEqual([
      expect.stringContaining(' embled/17/mode '),
      expect.stringContaining(' embled/profile '),
    ]);

    const first = await start('npm start');
    await type(blink);
    await expect.poll(() => first.client.last('embled/17/state')).toMatchObject({ mode: 'blink_fast' });
    await type(define);
    await expect.poll(() => first.client.last('embled/17/state')).toMatchObject({ mode: 'knock' });
    expect(JSON.parse(await type(read))).toEqual(JSON.parse(blocks('README.md', 'json')[0]));
    await first.stop();

    writeFileSync(join(cwd, 'door.yaml'), blocks('README.md', 'yaml')[0]);
    const { client } = await start(doorStart[0]);
    const shown = [
      { mode: 'on', alert: null },
      { mode: 'blink_fast', alert: 'door' },
      { mode: 'on', alert: null },
    ];
    expect(doorCommands).toHaveLength(shown.length);
    for (const [index, line] of doorCommands.entries()) {
      await type(line);
      await expect.poll(() => client.last('embled/hall/state')).toMatchObject(shown[index]);
    }
  },
);
