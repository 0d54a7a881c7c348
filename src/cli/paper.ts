import { join } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { CancelledError } from '../errors.js';
import type { Resolution } from '../report/paper/cases.js';
import { wholeNumber } from './arguments.js';
import { attended, withRunFlags, type RunFlags } from './running.js';

const DEFAULT_OUT = join('out', 'paper');

function resolution(text: string): number {
  const cells = wholeNumber(8)(text);
  if (cells % 8 !== 0)
    throw new InvalidArgumentError('Expected a multiple of 8, such as 40 or 80.');
  return cells;
}

async function paper(flags: RunFlags & Resolution): Promise<void> {
  const { reproducePaper } = await import('../report/paper/paper.js');
  const { file, findings } = await attended((options, onRun) =>
    reproducePaper({ out: DEFAULT_OUT, ...flags, ...options, onRun }),
  ).catch((error: unknown) => {
    throw error instanceof CancelledError
      ? new CancelledError(
          'The runs were cancelled. The same command, without --force, goes on from here.',
        )
      : error;
  });
  for (const { claim, measured, reproduced } of findings)
    console.log(`${reproduced ? 'reproduced' : 'NOT REPRODUCED'}: ${claim}\n  ${measured}`);
  console.log(file);
}

export function paperCommand(program: Command): void {
  withRunFlags(
    program.command('paper').description('reproduce the flat-plate paper, as a report'),
    DEFAULT_OUT,
  )
    .option('--cells-per-metre <n>', 'of the moment solvers', resolution, 40)
    .addOption(
      new Option('--particles <count>', "about a million, or the paper's ten and four million")
        .choices(['default', 'paper'])
        .default('default'),
    )
    .action(paper);
}
