import { join, parse } from 'node:path';
import type { Command } from 'commander';
import { CancelledError } from '../errors.js';
import { loadCase } from '../pipeline/case/load.js';
import { run } from '../pipeline/run.js';
import type { Summary } from '../schemas/summary.js';
import { caseCommand } from './arguments.js';
import { attended, withRunFlags, type RunFlags } from './running.js';

/** A time series is listed by its collection, not file by file. */
const IN_SERIES = /\.\d+\.vtr$/;

function printResults({ stages, files }: Summary, out: string): void {
  for (const [name, { converged, steps, seconds, repairs }] of Object.entries(stages)) {
    const outcome = converged ? 'converged after' : 'took';
    console.log(
      `${name}: ${outcome} ${steps} steps in ${seconds.toFixed(1)} s, ${repairs} repairs`,
    );
  }
  for (const [name, written] of [
    ...Object.entries(files),
    ['summary', ['summary.json']] as const,
  ]) {
    const paths = written.filter((file) => !IN_SERIES.test(file)).map((file) => join(out, file));
    console.log(`${name}: ${paths.join('  ')}`);
  }
}

async function runCase(file: string, flags: RunFlags): Promise<void> {
  const simulation = await loadCase(file, flags);
  const { out = join('out', parse(file).name) } = flags;
  try {
    printResults(await attended((options) => run(simulation, { ...flags, ...options, out })), out);
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    throw new CancelledError(`The run was cancelled. Its last state and summary are in ${out}.`);
  }
}

export function runCommand(program: Command): void {
  withRunFlags(caseCommand(program, 'run', 'run a case'), 'out/<case name>').action(runCase);
}
