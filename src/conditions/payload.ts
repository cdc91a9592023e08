/** Finds the value that a followed message has at a path. */
import { decodeText, parseJson } from '../parse/text.ts';
import { toText } from '../parse/values.ts';

export const MAX_FOLLOWED_BYTES = 256 * 1024;
const MOST_PATHS = 200;
const DEEPEST_PATH = 8;

/** As text, in which a list is JSON. It is null where a list has no item with the index in the path. */
export type Value = string | null;

/** Why a message has no value. */
export interface Blank {
  readonly blank: 'too large' | 'no text' | 'no JSON' | 'no such path';
}

const PAST_THE_END = Symbol('past the end of a list');

/** A string, which is passed over, or a number that Python and ArduinoJson write though JSON has none such. */
const STRING_OR_NOT_A_NUMBER = /("[^"\\]*(?:\\.[^"\\]*)*"?)|-?\b(?:nan|inf|infinity)\b/gi;

/** One message. It is decoded and parsed once at most, however many tests read it. */
export class Payload {
  readonly #text: string | Blank;
  #json: { readonly content: unknown } | undefined;

  constructor(bytes: Uint8Array) {
    if (bytes.length > MAX_FOLLOWED_BYTES) this.#text = { blank: 'too large' };
    else this.#text = decodeText(bytes)?.trim() ?? { blank: 'no text' };
  }

  /** With no path, the whole message is the value. */
  valueAt(path: string | undefined): Value | Blank {
    const text = this.#text;
    if (typeof text !== 'string') return text;
    if (path === undefined) return text.startsWith('"') ? (toText(this.#content) ?? text) : text;
    if (this.#content === undefined) return { blank: 'no JSON' };

    const found = find(this.#content, path);
    if (found === PAST_THE_END) return null;
    if (found === null) return 'null';
    if (Array.isArray(found)) return JSON.stringify(found.map((item) => toText(item) ?? '…'));
    return toText(found) ?? { blank: 'no such path' };
  }

  /** The paths at which it has a value, or the first of them. */
  get paths(): string[] {
    const paths: string[] = [];
    const visit = (node: unknown, keys: string[]): void => {
      if (!isContainer(node) || (Array.isArray(node) && keys.length)) paths.push(keys.join('.'));
      if (!isContainer(node) || keys.length === DEEPEST_PATH) return;
      for (const [key, child] of Object.entries(node)) {
        const isPlainItem = Array.isArray(node) && keys.length > 0 && !isContainer(child);
        if (paths.length < MOST_PATHS && !isPlainItem) visit(child, [...keys, key]);
      }
    };
    if (isContainer(this.#content)) visit(this.#content, []);
    return paths;
  }

  get #content(): unknown {
    this.#json ??= { content: typeof this.#text === 'string' ? parseLeniently(this.#text) : undefined };
    return this.#json.content;
  }
}

function parseLeniently(text: string): unknown {
  return parseJson(text) ?? parseJson(text.replace(STRING_OR_NOT_A_NUMBER, (_, string) => string ?? 'null'));
}

const isContainer = (node: unknown): node is Record<string, unknown> =>
  typeof node === 'object' && node !== null;

/** A key may hold dots itself, as `PM2.5` does. The longest key that leads to the end of the path wins. */
function find(node: unknown, path: string): unknown {
  if (!isContainer(node)) return undefined;
  if (Object.hasOwn(node, path)) return node[path];
  for (let dot = path.lastIndexOf('.'); dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
    const key = path.slice(0, dot);
    const found = Object.hasOwn(node, key) ? find(node[key], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  const index = Array.isArray(node) && /^\d+(?=\.|$)/.exec(path)?.[0];
  return index && Number(index) >= Number(node.length) ? PAST_THE_END : undefined;
}
