/**
 * Times contestants in short turns, round after round. A shared machine's speed changes by the
 * second, so only ratios within one round mean much.
 */

export interface Contestant {
  /** Takes one turn, and gives the number of updates that it made. */
  turn(): Promise<number>;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Each contestant's updates a second in each round. The first round warms up, and is dropped. */
export async function race(
  contestants: readonly Contestant[],
  rounds: number,
): Promise<number[][]> {
  const rates = contestants.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [k, contestant] of contestants.entries()) {
      const began = performance.now();
      const updates = await contestant.turn();
      if (round > 0) rates[k].push((1000 * updates) / (performance.now() - began));
    }
  }
  return rates;
}

export function medianRatio(rates: readonly number[], baseline: readonly number[]): number {
  return median(rates.map((rate, round) => rate / baseline[round]));
}
