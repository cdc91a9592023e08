/** Runs steps of which every one must run, whichever of them fail. A failure is thrown once all have ended. */
export type Step = () => unknown;

/** Each step begins when the one before it has ended. */
export async function inTurn(steps: readonly Step[]): Promise<void> {
  const outcomes: PromiseSettledResult<unknown>[] = [];
  for (const step of steps) outcomes.push(...(await Promise.allSettled([attempt(step)])));
  throwFailures(outcomes);
}

/** The steps begin in order, and none waits for another. */
export async function atOnce(steps: readonly Step[]): Promise<void> {
  throwFailures(await Promise.allSettled(steps.map(attempt)));
}

const attempt = async (step: Step): Promise<unknown> => step();

function throwFailures(outcomes: readonly PromiseSettledResult<unknown>[]): void {
  const errors = outcomes.flatMap((outcome): unknown[] =>
    outcome.status === 'rejected' ? [outcome.reason] : [],
  );
  if (errors.length > 1) throw new AggregateError(errors, 'several steps failed');
  if (errors.length) throw errors[0];
}
