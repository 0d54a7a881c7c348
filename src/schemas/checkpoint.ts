/** The metadata of checkpoints. docs/formats.md explains each entry. */
import { z } from 'zod';

const mapping = z.record(z.string(), z.unknown());

/** What a run is. Every checkpoint has it. */
export const runRecord = z.object({
  version: z.string(),
  /** The resolved case, with the outlines that it read from files written out. */
  case: z.looseObject({ stages: mapping }),
  seed: z.int().nonnegative(),
  backend: z.string(),
  precision: z.enum(['f64', 'f32']),
});
export type RunRecord = z.infer<typeof runRecord>;

export const runMetadata = z.object({ run: runRecord });

export const solverMetadata = runMetadata.extend({
  stage: z.string(),
  step: z.int().nonnegative(),
  /** The steps after which each solver upstream ended. */
  lineage: z.array(z.int()),
  solver: mapping,
  samplers: z.record(
    z.string(),
    z.object({ memory: mapping, files: z.array(z.tuple([z.string(), z.number().nullable()])) }),
  ),
});
export type SolverMetadata = z.infer<typeof solverMetadata>;
