import { availableParallelism, cpus } from 'node:os';
import type { Command } from 'commander';
import { allocationPerStep } from '../bench/allocation.js';
import { median, medianRatio, race } from '../bench/race.js';
import { plateWorkload, startSolve, takeSteps } from '../bench/workload.js';
import { describeCells } from '../grid/grid.js';
import { wasmBackend } from '../kernels/wasm/backend.js';
import { inlineHost } from '../pipeline/actors/inline-host.js';
import { PoolHost } from '../pipeline/actors/pool-host.js';
import { wholeNumber } from './arguments.js';

const STEPS_A_TURN = 15;

async function bench({ rounds }: { rounds: number }): Promise<void> {
  const workload = await plateWorkload('moment14', [360, 120]);
  const cells = workload.initial.count;
  const hosts = [1, 2, 1].map((workers) => new PoolHost(wasmBackend, workers));
  try {
    const [one, two, another] = await Promise.all(hosts.map((host) => startSolve(workload, host)));
    const entries = { '1 worker': [one], '2 workers': [two], '2 separate runs': [one, another] };
    const rates = await race(
      Object.values(entries).map((solves) => ({
        async turn() {
          await Promise.all(solves.map((solve) => takeSteps(solve, STEPS_A_TURN)));
          return solves.length * STEPS_A_TURN * cells;
        },
      })),
      rounds,
    );
    console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
    console.log(`moment14, second order, wasm f64, ${describeCells(workload.scheme.grid)}\n`);
    console.log('Million cell updates a second   median    best   × 1 worker');
    Object.keys(entries).forEach((name, k) => {
      const figures = [
        median(rates[k]) / 1e6,
        Math.max(...rates[k]) / 1e6,
        medianRatio(rates[k], rates[0]),
      ];
      console.log(name.padEnd(30) + figures.map((x) => x.toFixed(2).padStart(8)).join(''));
    });
    const allocated = await allocationPerStep(await startSolve(workload, inlineHost(wasmBackend)));
    console.log(`\nSolver memory: ${one.bytesPerCell} bytes a cell`);
    console.log(`Allocation: ${Math.round(allocated) + 0} bytes a step`);
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
  }
}

export function benchCommand(program: Command): void {
  program
    .command('bench')
    .description("measure this machine's speed on the flat plate")
    .option('--rounds <n>', 'how many times to time each entry', wholeNumber(1), 30)
    .action(bench);
}
