import type { AlertPayload, ConditionPayload, SourcePayload } from './reports.ts';

export type Standing = 'raised' | 'clear' | Exclude<SourcePayload['state'], 'active'>;

/** A declared alert's state in one word, for people. */
export function standingOf({ raised, acknowledged, since, when }: AlertPayload): Standing {
  const states = new Set(when?.sources?.map(({ state }) => state));
  if (acknowledged) return 'acknowledged';
  if (raised) return states.has('latched') && !states.has('active') && !since ? 'latched' : 'raised';
  const quiet = (['dismissed', 'ended', 'pending'] as const).find((state) => states.has(state));
  // Release 0.2 tells no sources.
  return quiet ?? (when?.dismissed ? 'dismissed' : 'clear');
}

/** Whether a test once had a value, and now has only the reason why it has none. */
export function hasLostValue({ value, heard_at, problem }: ConditionPayload): boolean {
  return Boolean(heard_at && problem) && value === null;
}
