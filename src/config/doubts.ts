/** Values that can be read, but seldom mean what they then say. They are read as they are, with a warning. */
import { quote } from '../util/words.ts';

export const isSecret = (key: string): boolean => /^(password|token)$/.test(key);

/** `${x}`, `$(x)`, `$HOME`, `%HOME%` and `{{ x }}`, but not a broker's `$SYS` or Homie's `$state`. */
const PLACEHOLDER = /\$[{(]|\$(?!SYS)[A-Z]{2}|\$hostname|%[A-Z_]{3,32}%|\{\{/;
const QUOTED = /^["'“‘].*["'”’]$/s;

/** What is doubtful about the text under a key, in words that follow the key. They never hold a secret. */
export function doubtAbout(key: string, text: string): string | undefined {
  if (/\p{Cc}/u.test(text) && /^(password|token|username|name|id|client_id|\w+_(file|dir))$/.test(key))
    return 'holds a line end or another control character, which counts as part of it';
  if (/^!(secret|env_var|include)\s/.test(text))
    return "is taken as written, as Home Assistant's tags do not work here: use a setting that ends in _file, or a variable";
  if (isSecret(key)) return doubtAboutSecret(text);
  if (/\$\{hostname\}/.test(text)) return 'keeps the $ before the host name: write {hostname} without it';
  if (PLACEHOLDER.test(text)) return 'is taken as written: embled fills in no variables, only {hostname}';
  if (
    /^[1-9]\d{0,2}\.\d{3}$/.test(text) &&
    /(_ms|_s|_bytes|port|repeat|count|leds|profiles|states)$/.test(key)
  )
    return `is ${Number(text)}, as the point in ${quote(text)} is a decimal point: write ${text.replace('.', '')} if it groups thousands`;
  if (/^(base_topic|groups|prefix)$/.test(key) && /\/\/[^/]/.test(text))
    return 'has an empty level between two slashes';
  return undefined;
}

function doubtAboutSecret(text: string): string | undefined {
  if (QUOTED.test(text)) return 'starts and ends with quotes, which count as part of it';
  if (/^\$(\{[^}]+\}|[A-Z_]+)$|^\{\{.*\}\}$/.test(text))
    return 'is taken as written: embled fills in no variables';
  return undefined;
}
