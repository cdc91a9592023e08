import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { connectClient } from '../support/client.ts';
import { CLI, install } from '../support/embled.ts';
import { freePort, launch } from '../support/process.ts';
import { hasVirtualPi } from '../support/virtual-pi.ts';
import { CHROMIUM, useBrowser } from './browser.ts';

vi.setConfig({ testTimeout: 60_000 });

const UNSHARE = ['unshare', '--mount', ...(process.getuid() === 0 ? [] : ['--map-root-user'])];
const MOUNT = 'mkdir "$1" && mount -t tmpfs -o "$2" tmpfs "$1" && shift 2 && exec "$@"';

describe.runIf(CHROMIUM && hasVirtualPi)('a state folder that cannot be written', () => {
  const open = useBrowser();

  /** The agent, with its state on a file system that only it has mounted. */
  async function setUp(mountOptions) {
    const port = await freePort();
    const embled = await install({ leds: [{ pin: 17 }], web: { port } });
    const mount = ['sh', '-c', MOUNT, 'mount', embled.stateDir, mountOptions];
    const agent = launch([...UNSHARE, ...mount, ...CLI, 'run', '--config', embled.file]);
    await agent.says(/online at/);
    const client = await connectClient(embled.url);
    const { words } = await open(`http://127.0.0.1:${port}/`);
    return {
      folder: join(`/proc/${agent.child.pid}/root`, embled.stateDir),
      set: (mode) => client.ask('embled/17/mode', { mode, id: mode }),
      async isFaultyWith(cause) {
        const sentence = new RegExp(`cannot store state.*${cause}`);
        await words('#faults').toMatch(sentence);
        await expect.poll(() => String(client.last('embled/info').faults)).toMatch(sentence);
        expect(await embled.cli('status')).toMatchObject({
          code: 1,
          stdout: expect.stringMatching(sentence),
        });
      },
      async isHealthy() {
        await words('#faults').toBe('');
        await expect.poll(() => client.last('embled/info')?.faults).toEqual([]);
        expect(await embled.cli('status')).toMatchObject({
          code: 0,
          stdout: expect.not.stringMatching('FAULT'),
        });
      },
    };
  }

  it('shows on the page and in status while the disk is full, and no longer', async () => {
    const { folder, set, isFaultyWith, isHealthy } = await setUp('size=64k');
    await isHealthy();
    const filler = join(folder, 'filler');
    expect(() => writeFileSync(filler, Buffer.alloc(2 ** 17))).toThrow('ENOSPC');
    expect(await set('on')).toMatchObject({ ok: true });
    await isFaultyWith('ENOSPC');

    rmSync(filler);
    await set('blink_slow');
    await isHealthy();
  });

  it('shows on the page and in status if the disk is read-only', async () => {
    const { set, isFaultyWith } = await setUp('ro');
    expect(await set('on')).toMatchObject({ ok: true });
    await isFaultyWith('EROFS');
  });
});
