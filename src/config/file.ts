import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { decodeText } from '../parse/text.ts';
import { Failure } from '../util/failure.ts';
import { codeOf, messageOf } from '../util/words.ts';

/** A mistake in the settings. The message starts with where it is. */
export class SettingsError extends Failure {}

export type Environment = Readonly<Record<string, string | undefined>>;

export function findSettingsFile(env: Environment): string | undefined {
  const folders = [env.XDG_CONFIG_HOME || join(homedir(), '.config'), '/etc'];
  return env.EMBLED_CONFIG || folders.map((folder) => join(folder, 'embled', 'embled.yaml')).find(existsSync);
}

/** Reads YAML or JSON. Every scalar comes as a string, so that a password such as 0123 stays as it was typed. */
export async function readSettingsFile(path: string): Promise<unknown> {
  const text = readUserFile(path);
  const { LineCounter, parseDocument } = await import('yaml');
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${path}, line ${lineCounter.linePos(offset).line}`;
  // The pretty errors quote the line, which may hold a password.
  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    prettyErrors: false,
    lineCounter,
  });

  const lostColor = /^[^#\n]*\bcolor:[ \t]+#[\da-f]{3}/im.exec(text);
  if (lostColor)
    throw new SettingsError(
      `${at(lostColor.index)}: YAML takes # for a comment, so put the colour in quotes`,
    );
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const problem = error.message.replace(/: .*/s, '');
    throw new SettingsError(
      `${at(error.pos[0])}: not valid YAML or JSON (${problem}); a value with special characters needs quotes`,
    );
  }
  try {
    return document.toJS() ?? {};
  } catch {
    throw new SettingsError(`${path}: an alias cannot be resolved; a value that starts with * needs quotes`);
  }
}

/** Reads a text file as people save them. */
export function readUserFile(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new SettingsError(
      `${path}: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}`,
    );
  }
  const text = decodeText(bytes);
  if (text === undefined)
    throw new SettingsError(`${path}: this is neither UTF-8 nor UTF-16 text; save it as UTF-8`);
  return text.replace(/\r\n?/g, '\n');
}
