import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Finds a program that some tests need. They are skipped without it, except in CI, where that is a failure. */
export function findTool(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path && process.env.CI) throw new Error(`${name} is not installed`);
  return path;
}
