/** Joins a case's stages as streams, and runs them to their end. */
import { EMPTY, fromEvent, ignoreElements, lastValueFrom, merge, NEVER, of } from 'rxjs';
import { share, takeUntil, tap, type Observable } from 'rxjs';
import { stringify } from 'yaml';
import { CancelledError, messageOf } from '../errors.js';
import { OutputFolder } from '../io/output-folder.js';
import type { Interval } from '../schemas/options.js';
import type { Summary } from '../schemas/summary.js';
import type { Frame } from '../stages/frame.js';
import type { PartitionHost } from '../stages/partitions.js';
import { VERSION } from '../version.js';
import type { Case } from './case/case.js';
import { frameStream } from './frame-stream.js';
import { inOrder, inputOf } from './graph.js';

export interface ExecuteOptions<Stage extends string = string> {
  /** The folder for the samplers' files and the summary. Without it, nothing is written. */
  out?: string;
  /** For the particle solvers' random numbers. */
  seed?: number;
  /** Stops the run at its next frame, with a `CancelledError`. */
  signal?: AbortSignal;
  /** One more sink, for the frames of every stage. The run waits for it, and fails if it does. */
  observe?: (frames: Observable<Frame<Stage>>) => Observable<unknown>;
  /** Solvers emit a frame at least this often. */
  every?: Interval;
  onWarning?: (message: string) => void;
}

function resolvedCaseText({ resolved }: Case): string {
  const plain: unknown = JSON.parse(JSON.stringify(resolved));
  return `# Resolved by Rarefy ${VERSION}: every default is filled in.\n${stringify(plain)}`;
}

export async function execute<Stage extends string>(
  simulation: Case<Stage>,
  host: PartitionHost,
  { out, seed = 0, signal, observe, every, onWarning }: ExecuteOptions<Stage> = {},
): Promise<Summary> {
  const { stages } = simulation.resolved;
  const summary: Summary = {
    formatVersion: 1,
    version: VERSION,
    status: 'done',
    seed,
    warnings: [],
    stages: {},
    files: {},
  };
  const warn = (message: string): void => {
    summary.warnings.push(message);
    onWarning?.(message);
  };
  simulation.warnings.forEach(warn);
  const folder = out === undefined ? undefined : await OutputFolder.create(out);
  await folder?.write('resolved-case.yaml', resolvedCaseText(simulation));

  const lives: Promise<void>[] = [];
  const streams = new Map<string | undefined, Observable<Frame>>([[undefined, EMPTY]]);
  function connect(name: string): Observable<Frame> {
    const consumers = Object.values(stages).filter((stage) => inputOf(stage) === name);
    const input = streams.get(inputOf(stages[name])) as Observable<Frame>;
    const frames = stages[name].product.connect(input, {
      name,
      setup: simulation.setup,
      files: folder?.filesOf(name),
      intervals: [every, ...consumers.map(({ product }) => product.every)].filter((i) => !!i),
      seed,
      host,
      stream: (generator) => frameStream(name, generator, (life) => lives.push(life)),
      report: (report) => (summary.stages[name] = report),
      warn: (message) => warn(`${name}: ${message}`),
    });
    const shared = frames.pipe(share());
    streams.set(name, shared);
    return shared;
  }

  try {
    const aborts = signal ? fromEvent(signal, 'abort') : NEVER;
    const aborted: Observable<unknown> = signal?.aborted ? of(0) : aborts;
    const cancellation = aborted.pipe(
      tap(() => {
        throw new CancelledError('the run was cancelled.');
      }),
    );
    const frames = merge(...inOrder(stages).map(connect)).pipe(share());
    const observer = observe?.(frames as Observable<Frame<Stage>>) ?? EMPTY;
    const whole = merge(frames, observer).pipe(takeUntil(cancellation), ignoreElements());
    await lastValueFrom(whole, { defaultValue: undefined });
  } catch (error) {
    summary.status = error instanceof CancelledError ? 'cancelled' : 'failed';
    summary.error = messageOf(error);
    throw error;
  } finally {
    await Promise.all(lives);
    for (const name of simulation.stageNames) {
      const files = folder?.written.get(name);
      if (files) summary.files[name] = [...files];
    }
    await folder?.write('summary.json', `${JSON.stringify(summary, null, 2)}\n`);
  }
  return summary;
}
