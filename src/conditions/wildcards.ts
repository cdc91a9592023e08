export const hasWildcards = (filter: string): boolean => /[+#]/.test(filter);

/** What the wildcards of a filter match in a topic, joined by `/`. Undefined if the topic does not fit the filter. */
export function matchOf(filter: string, topic: string): string | undefined {
  if (filter === topic) return '';
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const matched: string[] = [];
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return [...matched, ...levels.slice(index)].join('/');
    if (level === '+' && index < levels.length) matched.push(levels[index] as string);
    else if (level !== levels[index]) return undefined;
  }
  return wanted.length === levels.length ? matched.join('/') : undefined;
}

/** A source's name: what the wildcards matched, and its `per` value. */
export function sourceName(match: string, sender: string | undefined): string {
  return match && sender ? `${match}/${sender}` : match || (sender ?? '');
}
