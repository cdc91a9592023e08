/** Whether a topic filter takes a topic. Given a second filter, whether it takes all that the second does. */
export function covers(filter: string, topic: string): boolean {
  if (filter === topic) return true;
  // Most filters differ from the topic before their first wildcard, and that is quick to see.
  const wildcardAt = filter.search(/[+#]/);
  if (wildcardAt < 0 || !topic.startsWith(filter.slice(0, Math.max(0, wildcardAt - 1)))) return false;
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  if (topic.startsWith('$') && isWild(wanted[0])) return false;
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return true;
    const other = levels[index];
    if (other === undefined || other === '#' || (level !== '+' && level !== other)) return false;
  }
  return wanted.length === levels.length;
}

/** RabbitMQ takes a dot for a slash, and passes `pi.local/info` on as `pi/local/info`. */
export const withoutDots = (topic: string): string => topic.replaceAll('.', '/');

const isWild = (level: string | undefined): boolean => level === '+' || level === '#';
