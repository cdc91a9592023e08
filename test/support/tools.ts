import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Finds a program that some tests need, by the first of its names that is installed. They are skipped without it, except in CI, where that is a failure. */
export function findTool(...names) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path && process.env.CI) throw new Error(`${names.join(' or ')} is not installed`);
  return path;
}
