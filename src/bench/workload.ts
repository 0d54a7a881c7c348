/** The flow that the benchmarks time: the Kn = 0.1 plate, developed on a coarse grid first. */
import { RunError } from '../errors.js';
import type { Field } from '../grid/field.js';
import { resample } from '../grid/resample.js';
import { defineCase, type Case } from '../pipeline/case/case.js';
import { run, type RunOptions } from '../pipeline/run.js';
import { mapFrames } from '../stages/frame.js';
import type { PartitionHost } from '../stages/partitions.js';
import { scalesOf } from '../stages/solver/scales.js';
import type { Scheme } from '../stages/solver/moments/scheme.js';
import { Solve } from '../stages/solver/moments/solve.js';
import { schemeOf, type MomentSolverOptions } from '../stages/solver/moments/stage.js';
import type { OwnStage } from '../schemas/definition.js';

export type ModelName = 'euler5' | 'gaussian10' | 'moment14';

export interface Workload {
  scheme: Scheme;
  initial: Field;
}

/** The last state of a case's last solver to end. */
export async function finalField(simulation: Case, options: RunOptions = {}): Promise<Field> {
  let field: Field | undefined;
  const observe = mapFrames(async ({ final, fields }) => {
    if (final) field = await fields.read();
  });
  await run(simulation, { ...options, observe });
  return field as Field;
}

export async function plateWorkload(
  model: ModelName,
  cells: readonly number[],
  flux?: OwnStage<'flux'>,
): Promise<Workload> {
  const plate = (solverCells: readonly number[], limiter?: 'van-albada'): Case =>
    defineCase({
      gas: { mass: 6.6337e-26, crossSection: 1e-19 },
      states: { freestream: { density: 4.69e-6, temperature: 300, mach: 10 } },
      domain: { x: [-6, 3], y: [0, 3], cells: solverCells },
      bodies: { plate: { shape: 'segment', from: [0, 0], to: [0, 0.5] } },
      boundaries: {
        left: { use: 'inflow', state: 'freestream' },
        right: 'outflow',
        top: 'outflow',
        bottom: 'symmetry',
        plate: 'specular',
      },
      stages: {
        start: { use: 'init/uniform', state: 'freestream' },
        solver: {
          use: 'solver/moments',
          input: 'start',
          model,
          step: { limiter, flux: limiter && flux, source: 'bgk' },
          timeStep: 'local',
          until: { steps: 1500 },
        },
      },
    });
  const [coarse, fine] = [plate([90, 30]), plate(cells, 'van-albada')];
  const developed = await finalField(coarse, { backend: 'wasm' });
  return {
    scheme: schemeOf(fine.resolved.stages.solver.options as MomentSolverOptions, fine.setup),
    initial: resample(developed, coarse.setup.grid, fine.setup.grid),
  };
}

export function startSolve({ scheme, initial }: Workload, host: PartitionHost): Promise<Solve> {
  return Solve.start(scheme, initial, scalesOf(initial, scheme.grid).units, host);
}

export async function takeSteps(solve: Solve, steps: number): Promise<void> {
  await solve.advance({ step: solve.step + steps, time: Infinity });
  if (solve.failed) throw new RunError(`the benchmark's flow failed: ${await solve.fault()}`);
}
