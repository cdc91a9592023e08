import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { codeOf } from '../util/words.ts';

/** The page's own files and what it imports, by their paths in the build. Nothing else there is served. */
const SERVED =
  /^\/((web\/static|web\/page|engine)\/[a-z-]+|render\/(color|color-cycle|fade|fill)|util\/printable)\.[a-z]+$/;

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export async function fileAt(path: string): Promise<{ type: string; content: Buffer } | undefined> {
  const file = path === '/' ? '/web/static/index.html' : path;
  const type = TYPES[extname(file)];
  if (!type || !SERVED.test(file)) return undefined;
  try {
    return { type, content: await readFile(new URL(`..${file}`, import.meta.url)) };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENAMETOOLONG') return undefined;
    throw error;
  }
}
