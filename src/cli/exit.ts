import { Failure } from '../util/failure.ts';

export const EXIT = { ok: 0, failed: 1, usage: 2, noAnswer: 3 } as const;

/** The command line asks for something that cannot be. */
export class UsageError extends Failure {}

/** The broker or the agent is not there. */
export class NoAnswer extends Failure {}
