import type { Remark } from '../../hardware/hardware.ts';
import { Failure } from '../../util/failure.ts';

export interface Finding extends Remark {
  readonly subject: string;
}

export function note(subject: string, text: string): Finding {
  return { verdict: 'note', subject, text };
}

/** What a check says when it passes, or why it did not. */
export function finding(subject: string, otherwise: Finding['verdict'], check: () => string): Finding {
  try {
    return { verdict: 'ok', subject, text: check() };
  } catch (error) {
    return { verdict: otherwise, subject, text: reasonOf(error) };
  }
}

/** The message of an expected failure. A bug is thrown on. */
export function reasonOf(error: unknown): string {
  if (error instanceof Failure) return error.message;
  throw error;
}
