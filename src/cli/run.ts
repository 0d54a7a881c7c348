import { join, parse } from 'node:path';
import { Option, type Command } from 'commander';
import { tap } from 'rxjs';
import { CancelledError } from '../errors.js';
import { BACKEND_CHOICES, PRECISIONS, type BackendOptions } from '../pipeline/backends.js';
import { loadCase } from '../pipeline/case/load.js';
import { run } from '../pipeline/run.js';
import type { Summary } from '../schemas/summary.js';
import { caseCommand, wholeNumber, type CaseFlags } from './arguments.js';
import { progressDisplay } from './progress.js';

interface RunFlags extends CaseFlags, BackendOptions {
  out?: string;
  seed?: number;
}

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
  const { backend, precision, workers, seed, out = join('out', parse(file).name) } = flags;
  const display = progressDisplay(process.stderr);
  const controller = new AbortController();
  // Only the first signal is caught, so a second one ends the process at once.
  const signals = ['SIGINT', 'SIGTERM'];
  const release = (): void => signals.forEach((signal) => process.off(signal, cancel));
  const cancel = (): void => {
    release();
    controller.abort();
  };
  signals.forEach((signal) => process.on(signal, cancel));
  try {
    const summary = await run(simulation, {
      out,
      backend,
      precision,
      workers,
      seed,
      signal: controller.signal,
      observe: (frames) => frames.pipe(tap((frame) => display.show(frame))),
      onBackend: (reason) => display.say(`backend: ${reason}`),
      onWarning: (message) => display.say(`warning: ${message}`),
    });
    printResults(summary, out);
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    throw new CancelledError(`The run was cancelled. Its last state and summary are in ${out}.`);
  } finally {
    display.close();
    release();
  }
}

export function runCommand(program: Command): void {
  caseCommand(program, 'run', 'run a case')
    .option('--out <dir>', 'the output folder (default: out/<case name>)')
    .addOption(
      new Option('--backend <name>', 'what runs the kernels')
        .choices(BACKEND_CHOICES)
        .default('auto'),
    )
    .addOption(
      new Option('--precision <type>', 'f64 by default, and f32 on a GPU').choices(PRECISIONS),
    )
    .option(
      '--workers <n>',
      'threads for each solver (default: by size, up to the cores)',
      wholeNumber(1),
    )
    .option('--seed <n>', 'the seed of random stages', wholeNumber(0))
    .action(runCase);
}
