/**
 * @param {number[]} values
 * @param {number} share From 0 to 1.
 * @returns {number} The least value that this share of them does not exceed.
 */
export function quantile(values, share) {
  if (!values.length) throw new Error('there are no samples');
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)];
}

/** @type {(values: number[]) => number} */
export const median = (values) => quantile(values, 0.5);

/** @type {(values: number[]) => number} */
export const p99 = (values) => quantile(values, 0.99);

/**
 * @template T, U
 * @param {Record<string, T>} byName
 * @param {(value: T, name: string) => U} change
 * @returns {Record<string, U>}
 */
export function each(byName, change) {
  return Object.fromEntries(Object.entries(byName).map(([name, value]) => [name, change(value, name)]));
}

/**
 * Gives everyone a turn in each round, and moves the first turn on, so that all meet the same machine.
 * @template T, S
 * @param {Record<string, T>} players
 * @param {number} rounds
 * @param {(player: T) => Promise<S | S[]>} turn
 * @returns {Promise<Record<string, S[]>>} Everyone's samples.
 */
export async function interleave(players, rounds, turn) {
  const names = Object.keys(players);
  const samples = each(players, () => []);
  for (let round = 0; round < rounds; round++) {
    for (let place = 0; place < names.length; place++) {
      const name = names[(round + place) % names.length];
      samples[name].push(await turn(players[name]));
    }
  }
  return each(samples, (turns) => turns.flat());
}
