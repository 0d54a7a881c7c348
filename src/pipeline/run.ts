/** The two ways to run a case: as a promise of its summary, and as a stream of its frames. */
import { ignoreElements, Observable, tap } from 'rxjs';
import { z } from 'zod';
import { count, interval } from '../schemas/options.js';
import { parse } from '../schemas/parse.js';
import type { Summary } from '../schemas/summary.js';
import type { Frame } from '../stages/frame.js';
import { BACKEND_CHOICES, chooseBackend, PRECISIONS, type BackendOptions } from './backends.js';
import { refusal, type Case } from './case/case.js';
import { execute, type ExecuteOptions } from './execute.js';

export interface RunOptions<Stage extends string = string>
  extends ExecuteOptions<Stage>, BackendOptions {
  /** Told which backend runs, and why, before the first stage begins. */
  onBackend?: (reason: string) => void;
}

const optionsSchema = z.object({
  out: z.string().min(1, { error: 'expected the name of a folder.' }).optional(),
  backend: z.enum(BACKEND_CHOICES).optional(),
  precision: z.enum(PRECISIONS).optional(),
  workers: count.max(1024).optional(),
  seed: z.int().nonnegative().optional(),
  every: interval.optional(),
});

/** Rejects with an `InputError` for a bad option, and a `RunError` if the run fails. */
export async function run<Stage extends string>(
  simulation: Case<Stage>,
  options: RunOptions<NoInfer<Stage>> = {},
): Promise<Summary> {
  const checked = parse(optionsSchema, options);
  if (!checked.ok) throw refusal(checked.problems, () => 'option');
  const { host, reason } = await chooseBackend(options);
  options.onBackend?.(reason);
  try {
    return await execute(simulation, host, options);
  } finally {
    await host.close();
  }
}

/** The frames of every stage. Subscribing starts a run, and unsubscribing cancels it. */
export function simulate<Stage extends string>(
  simulation: Case<Stage>,
  options: Omit<RunOptions, 'observe' | 'signal'> = {},
): Observable<Frame<Stage>> {
  return new Observable((subscriber) => {
    const controller = new AbortController();
    run(simulation, {
      ...options,
      signal: controller.signal,
      observe: (frames) =>
        frames.pipe(
          tap((frame) => subscriber.next(frame)),
          ignoreElements(),
        ),
    }).then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
    return () => controller.abort();
  });
}
