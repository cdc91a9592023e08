const decoder = (encoding: string) => new TextDecoder(encoding, { fatal: true });
const utf8 = decoder('utf-8');

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, and without the zeros that end a string in C.
 * Undefined if the bytes are neither.
 */
export function decodeText(bytes: Uint8Array): string | undefined {
  // Nearly all is plain UTF-8, which Node.js decodes sooner than a TextDecoder does. It gives U+FFFD for a wrong byte.
  const plain = Buffer.isBuffer(bytes) ? bytes.toString() : undefined;
  if (plain !== undefined && !/[\0\uFFFD\uFEFF]/.test(plain)) return plain;

  const length = bytes.findLastIndex((byte) => byte !== 0) + 1;
  if (length === 0) return bytes.length ? undefined : '';
  const [first, second] = bytes;
  // The last character of UTF-16 may itself end in a zero.
  const wide = (encoding: string): string =>
    decoder(encoding).decode(bytes.subarray(0, length + (length % 2)));
  try {
    let text: string;
    if ((first === 0xff && second === 0xfe) || second === 0) text = wide('utf-16le');
    else if ((first === 0xfe && second === 0xff) || first === 0) text = wide('utf-16be');
    else text = utf8.decode(length < bytes.length ? bytes.subarray(0, length) : bytes);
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
