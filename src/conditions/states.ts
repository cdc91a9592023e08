import { type Source, STATES, type State } from './source.ts';

/** Sources by their state, so that neither counting nor listing them grows with their number. */
export class SourcesByState {
  readonly #sets = new Map<State, Set<Source>>();

  /** A source has left the state `from`. Normal ones are not kept. */
  moved(source: Source, from: State): void {
    this.#sets.get(from)?.delete(source);
    if (source.state === 'normal') return;
    this.#sets.set(source.state, (this.#sets.get(source.state) ?? new Set<Source>()).add(source));
  }

  count(states: readonly State[]): number {
    return states.reduce((sum, state) => sum + (this.#sets.get(state)?.size ?? 0), 0);
  }

  /** State by state, and in each the one that came first. */
  list(states: readonly State[] = STATES, most = Infinity): Source[] {
    const sources: Source[] = [];
    for (const state of states) {
      for (const source of this.#sets.get(state) ?? []) {
        if (sources.length === most) return sources;
        sources.push(source);
      }
    }
    return sources;
  }
}
