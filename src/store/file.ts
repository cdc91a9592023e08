import { accessSync, constants, readFileSync, renameSync, statfsSync } from 'node:fs';
import { mkdir, open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as v from 'valibot';
import { parseJson } from '../parse/text.ts';
import type { Log } from '../util/log.ts';
import { codeOf, messageOf } from '../util/words.ts';
import { FORMAT, type StateFile } from './format.ts';
import { stateFile } from './migrate.ts';

/** What is at the path: state, nothing (any more), or something that must not be overwritten, and why. */
export function readStateFile(path: string, log: Log): StateFile | 'absent' | { untouchable: string } {
  try {
    const content = parseJson(readFileSync(path, 'utf8'));
    const parsed = v.safeParse(stateFile, content);
    if (parsed.success) return parsed.output;

    if (v.is(v.object({ format: v.pipe(v.number(), v.gtValue(FORMAT)) }), content)) {
      const problem = `${path} is in format ${content.format}, from a newer embled`;
      return { untouchable: `${problem}: it is left as it is, and no state is stored` };
    }
    const aside = `${path}.damaged-${Date.now()}`;
    renameSync(path, aside);
    log.warn(`the stored state is damaged: it is set aside as ${aside}, and the LEDs start afresh`);
    return 'absent';
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return 'absent';
    return {
      untouchable: `cannot use the stored state (${messageOf(error)}): no state is stored. Check state_dir`,
    };
  }
}

/** False if the file's folder is read-only or full. One that is not there yet is made by the first write. */
export function canWriteBeside(path: string): boolean {
  try {
    accessSync(dirname(path), constants.W_OK);
    const { blocks, bavail } = statfsSync(dirname(path));
    return bavail > 0 || blocks === 0;
  } catch (error) {
    return codeOf(error) === 'ENOENT';
  }
}

/** After a crash or a power cut at any point, the path holds the old content or the new. */
export async function writeStateFile(path: string, content: StateFile): Promise<void> {
  const draft = `${path}.new`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, `${JSON.stringify(content)}\n`, { flush: true });
  await rename(draft, path);
  const folder = await open(dirname(path));
  await folder.sync().finally(() => folder.close());
}
