import { resolve } from 'node:path';
import { Argument, type Command } from 'commander';
import type { Peer } from '../bench/race.js';
import { InputError } from '../errors.js';
import { wholeNumber } from './arguments.js';
import { describeMachine } from './doctor.js';

interface BenchFlags {
  rounds: number;
  peer?: string;
  peerUpdates?: number;
}

const SUITES = {
  async moments(rounds: number, peer?: Peer): Promise<string[]> {
    const { runSuite } = await import('../bench/suite.js');
    return (await import('../bench/report.js')).report(await runSuite(rounds, peer));
  },
  particles: async (rounds: number, peer?: Peer): Promise<string[]> =>
    (await import('../bench/particles.js')).particleBench(rounds, peer),
  steady: async (): Promise<string[]> => (await import('../bench/steady.js')).steadyBench(),
};

async function bench(
  suite: keyof typeof SUITES,
  { rounds, peer, peerUpdates }: BenchFlags,
): Promise<void> {
  if (peerUpdates && !peer) throw new InputError('--peer-updates needs --peer.');
  console.error('Compiling and timing. This takes minutes; leave the machine idle.');
  const other = peer ? { executable: resolve(peer), updates: peerUpdates } : undefined;
  console.log([describeMachine(), ...(await SUITES[suite](rounds, other))].join('\n'));
}

export function benchCommand(program: Command): void {
  program
    .command('bench')
    .description('time the solvers')
    .addArgument(
      new Argument('[suite]', 'what to time').choices(Object.keys(SUITES)).default('moments'),
    )
    .option('--rounds <n>', 'how many times to time each entry', wholeNumber(1), 15)
    .option('--peer <executable>', 'another solver, to run once a round')
    .option(
      '--peer-updates <n>',
      'the updates in one run of the peer, unless it prints its rate',
      wholeNumber(1),
    )
    .action(bench);
}
