/** What the verbs that run cases share: their flags, the progress display, and interrupts. */
import { Option, type Command } from 'commander';
import { tap } from 'rxjs';
import { BACKEND_CHOICES, PRECISIONS } from '../pipeline/backends.js';
import type { RunOptions } from '../pipeline/run.js';
import { wholeNumber, type CaseFlags } from './arguments.js';
import { progressDisplay } from './progress.js';

export type RunFlags = CaseFlags &
  Pick<RunOptions, 'out' | 'seed' | 'backend' | 'precision' | 'workers'>;

export function withRunFlags(command: Command, defaultOut: string): Command {
  return command
    .option('--out <dir>', `the output folder (default: ${defaultOut})`)
    .addOption(
      new Option('--backend <name>', 'what runs the kernels')
        .choices(BACKEND_CHOICES)
        .default('auto'),
    )
    .addOption(
      new Option(
        '--precision <type>',
        'of the moment solvers: f64 by default, and f32 on a GPU',
      ).choices(PRECISIONS),
    )
    .option(
      '--workers <n>',
      'threads for each solver (default: by size, up to the cores)',
      wholeNumber(1),
    )
    .option('--seed <n>', 'the seed of the particle solvers', wholeNumber(0));
}

/** Gives `work` the options that show progress, and that cancel it on SIGINT or SIGTERM. */
export async function attended<Result>(
  work: (options: RunOptions, say: (line: string) => void) => Promise<Result>,
): Promise<Result> {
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
  let backend: string | undefined;
  try {
    const options: RunOptions = {
      signal: controller.signal,
      observe: (frames) => frames.pipe(tap((frame) => display.show(frame))),
      onBackend: (reason) => reason !== backend && display.say(`backend: ${(backend = reason)}`),
      onWarning: (message) => display.say(`warning: ${message}`),
    };
    return await work(options, (line) => display.say(line));
  } finally {
    display.close();
    release();
  }
}
