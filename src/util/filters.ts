/** MQTT's topic filters, in which `+` stands for one level and `#` for all the rest. */

export const hasWildcards = (filter: string): boolean => /[+#]/.test(filter);

/** What the wildcards of a filter match in a topic, joined by `/`. Undefined if the filter does not take the topic. */
export function matchOf(filter: string, topic: string): string | undefined {
  if (filter === topic) return '';
  // Most filters differ from the topic before their first wildcard, and that is quick to see.
  const wildcardAt = filter.search(/[+#]/);
  if (wildcardAt < 0 || !topic.startsWith(filter.slice(0, Math.max(0, wildcardAt - 1)))) return undefined;
  // A topic such as $SYS/broker/uptime is only for filters that spell out its first level.
  if (wildcardAt === 0 && topic.startsWith('$')) return undefined;

  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const matched: string[] = [];
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return [...matched, ...levels.slice(index)].join('/');
    const other = levels[index];
    if (other === undefined || other === '#' || (level !== '+' && level !== other)) return undefined;
    if (level === '+') matched.push(other);
  }
  return wanted.length === levels.length ? matched.join('/') : undefined;
}

/** Whether a filter takes a topic. Given a second filter, whether it takes all that the second does. */
export const covers = (filter: string, topic: string): boolean => matchOf(filter, topic) !== undefined;

/** RabbitMQ takes a dot for a slash, and passes `pi.local/info` on as `pi/local/info`. */
export const withoutDots = (topic: string): string => topic.replaceAll('.', '/');
