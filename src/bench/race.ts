/**
 * Times contestants in short turns, round after round. A shared machine's speed changes by the
 * second, so only ratios within one round mean much.
 */

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../errors.js';

export interface Contestant {
  /** Takes one turn, and gives the number of updates that it made, or else its own rate. */
  turn(): Promise<number | { rate: number }>;
}

const SECONDS_A_TURN = 0.1;

/** The other contestants empty the caches, so a turn must be long enough to outlast refilling them. */
const FEWEST_STEPS = 8;

/** Each turn is sized from the one before, so that fast and slow entries take about as long. */
export function stepper(take: (steps: number) => Promise<number>): Contestant {
  let steps = FEWEST_STEPS;
  return {
    async turn() {
      const began = performance.now();
      const updates = await take(steps);
      steps = Math.max(
        FEWEST_STEPS,
        Math.round((1000 * SECONDS_A_TURN * steps) / (performance.now() - began)),
      );
      return updates;
    },
  };
}

export interface Peer {
  executable: string;
  /** The updates that one run of it makes. Without this, it must print its own rate last. */
  updates?: number;
}

export function peerRunner({ executable, updates }: Peer): Contestant {
  return {
    async turn() {
      const { stdout } = await promisify(execFile)(executable).catch((error: unknown) => {
        throw new InputError(`the peer did not run: ${messageOf(error)}`);
      });
      const rate = Number(stdout.trim().split(/\s+/).at(-1));
      if (updates === undefined && !(rate > 0)) {
        throw new InputError(
          'the peer must print its updates a second last, or --peer-updates must give their number.',
        );
      }
      return updates ?? { rate };
    },
  };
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
      const done = await contestant.turn();
      if (round > 0)
        rates[k].push(
          typeof done === 'number' ? (1000 * done) / (performance.now() - began) : done.rate,
        );
    }
  }
  return rates;
}

export function medianRatio(rates: readonly number[], baseline: readonly number[]): number {
  return median(rates.map((rate, round) => rate / baseline[round]));
}
