import { EMPTY, filter, ignoreElements } from 'rxjs';
import type { z } from 'zod';
import type { Problem } from '../../errors.js';
import type { StageFiles } from '../../io/output-folder.js';
import { Definition } from '../../schemas/definition.js';
import type { Header, NoOptions, OptionsOf } from '../../schemas/definition.js';
import { stageName, type Interval } from '../../schemas/options.js';
import { dueFilter } from '../cadence.js';
import { mapFrames, type Frame } from '../frame.js';
import type { GraphStage, Setup } from '../graph-stage.js';

export interface SamplerInput {
  setup: Setup;
  files: StageFiles;
  /** Plain data and typed arrays that a resumed run gets back, as they were at its checkpoint. */
  memory: Record<string, unknown>;
  warn: (message: string) => void;
}

/**
 * A sampler: `begin` is called before the first frame, and gives the function that takes each frame. It gets
 * the last frame alone or, if it has an option `every`, the first and one at each interval too.
 */
export function defineSampler<const Name extends string, Shape extends z.ZodRawShape = NoOptions>(
  header: Header<Name, Shape>,
  begin: (input: SamplerInput, options: OptionsOf<Shape>) => (frame: Frame) => Promise<void>,
  check?: (setup: Setup, options: OptionsOf<Shape>) => Problem[],
): Definition<'sampler', GraphStage, Name, { input: typeof stageName } & Shape> {
  const full = typeof header === 'string' ? { name: header } : header;
  const withInput = {
    name: full.name,
    summary: full.summary,
    options: { input: stageName, ...(full.options as Shape) },
  };

  return new Definition('sampler', withInput, (options) => {
    const { every } = options as { every?: Interval };
    return {
      every,
      check: (setup) => check?.(setup, options) ?? [],
      connect(input, { setup, files, memory, warn }) {
        if (!files) {
          warn('nothing is sampled, since the run has no output folder.');
          return EMPTY;
        }
        const wanted = every ? dueFilter(every, memory) : (frame: Frame) => frame.final;
        // Not before the first frame, since the memory is restored when the input begins.
        let sample: ReturnType<typeof begin> | undefined;
        const take = (frame: Frame): Promise<void> =>
          (sample ??= begin(
            { setup, files, warn, memory: (memory.own ??= {}) as SamplerInput['memory'] },
            options,
          ))(frame);
        return input.pipe(filter(wanted), mapFrames(take), ignoreElements());
      },
    };
  });
}
