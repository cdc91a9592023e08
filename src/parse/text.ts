const decoder = (encoding: string) => new TextDecoder(encoding, { fatal: true });
const utf8 = decoder('utf-8');

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. Undefined if the bytes are neither. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  try {
    let text: string;
    if ((first === 0xff && second === 0xfe) || second === 0) text = decoder('utf-16le').decode(bytes);
    else if ((first === 0xfe && second === 0xff) || first === 0) text = decoder('utf-16be').decode(bytes);
    else text = utf8.decode(bytes);
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

/** Undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch {
    return undefined;
  }
}
