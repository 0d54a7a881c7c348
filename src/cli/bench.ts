import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../errors.js';
import { wholeNumber } from './arguments.js';
import { describeMachine } from './doctor.js';

interface BenchFlags {
  rounds: number;
  peer?: string;
  peerUpdates?: number;
}

async function bench({ rounds, peer, peerUpdates }: BenchFlags): Promise<void> {
  if ((peer === undefined) !== (peerUpdates === undefined)) {
    throw new InputError('--peer and --peer-updates go together.');
  }
  const [{ runSuite }, { report }] = await Promise.all([
    import('../bench/suite.js'),
    import('../bench/report.js'),
  ]);
  console.error('Compiling and timing. This takes a minute or two; leave the machine idle.');
  const other =
    peer && peerUpdates ? { executable: resolve(peer), updates: peerUpdates } : undefined;
  console.log([describeMachine(), ...report(await runSuite(rounds, other))].join('\n'));
}

export function benchCommand(program: Command): void {
  program
    .command('bench')
    .description('time each model on each backend, beside a scalar baseline')
    .option('--rounds <n>', 'how many times to time each entry', wholeNumber(1), 15)
    .option('--peer <executable>', 'another Euler solver, to run once a round')
    .option('--peer-updates <n>', 'the cell updates that one run of the peer makes', wholeNumber(1))
    .action(bench);
}
