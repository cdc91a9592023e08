import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { complete, freePort, launch, listening } from './process.ts';
import { scratch } from './scratch.ts';
import { findTool } from './tools.ts';

export const MOSQUITTO = findTool('mosquitto');

/** Starts Mosquitto on loopback. `lines` follow the listener in its settings; it runs in `folder`. */
export async function startMosquitto({ lines = ['allow_anonymous true'], folder = scratch() } = {}) {
  const port = await freePort();
  const file = join(folder, 'mosquitto.conf');
  const usual = [`user ${userInfo().username}`, 'set_tcp_nodelay true', `listener ${port} 127.0.0.1`];
  writeFileSync(file, [...usual, ...lines, ''].join('\n'));

  const broker = {
    port,
    folder,
    url: `mqtt://127.0.0.1:${port}`,
    program: undefined,
    async start() {
      broker.program = launch([MOSQUITTO, '-c', file], { cwd: folder });
      await listening(port);
    },
    stop: (signal) => broker.program.stop(signal),
  };
  await broker.start();
  return broker;
}

/** Writes a Mosquitto password file for these `{ user: password }`, and returns its path. */
export async function passwordFile(logins) {
  const file = join(scratch(), 'passwords');
  writeFileSync(file, '', { mode: 0o600 });
  for (const login of Object.entries(logins)) {
    const { code, output } = await complete(['mosquitto_passwd', '-b', file, ...login]);
    if (code !== 0) throw new Error(output);
  }
  return file;
}
