import { readFileSync, renameSync } from 'node:fs';
import { mkdir, open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as v from 'valibot';
import { parseJson } from '../parse/text.ts';
import type { Log } from '../util/log.ts';
import { codeOf, messageOf } from '../util/words.ts';
import { FORMAT, type StateFile, stateFile } from './format.ts';

/** What is at the path: state, nothing (any more), or something that must not be overwritten. */
export function readStateFile(path: string, log: Log): StateFile | 'absent' | 'untouchable' {
  try {
    const content = parseJson(readFileSync(path, 'utf8'));
    const parsed = v.safeParse(stateFile, content);
    if (parsed.success) return parsed.output;

    if (v.is(v.object({ format: v.pipe(v.number(), v.gtValue(FORMAT)) }), content)) {
      log.warn(
        `${path} is in format ${content.format}, from a newer embled: it is left as it is, and no state is stored`,
      );
      return 'untouchable';
    }
    const aside = `${path}.damaged-${Date.now()}`;
    renameSync(path, aside);
    log.warn(`the stored state is damaged: it is set aside as ${aside}, and the LEDs start afresh`);
    return 'absent';
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return 'absent';
    log.warn(`cannot use the stored state (${messageOf(error)}): no state is stored. Check state_dir`);
    return 'untouchable';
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
