/** What a checkpoint keeps of a particle solve. None of it depends on the partitions. */
import type { Chunk } from '../../../io/checkpoint-file.js';
import type { Saved } from '../../graph-stage.js';
import type { PartitionHost } from '../../partitions.js';
import { arenaOf, type Calibration, type ParticleScheme } from './scheme.js';
import { ParticleSolve, type Clock, type Survey } from './solve.js';
import { mergeTallies } from './wall.js';

export interface ParticleState extends Calibration {
  clock: Clock;
  /** Of the last check. */
  survey: Survey;
  /** What the surfaces have received since then. */
  tallies: Uint32Array;
}

const tablesOf = ({ averaging }: ParticleSolve): ('surveyed' | 'sampled')[] =>
  averaging ? ['surveyed', 'sampled'] : ['surveyed'];

async function* chunksOf(solve: ParticleSolve): AsyncGenerator<Chunk> {
  const { population, survey } = solve;
  for await (const values of population.particles(survey.counts))
    yield { name: 'particles', first: 0, values };
  for (const name of tablesOf(solve))
    for await (const { first, words } of population.readCells(population.planned.world[name]))
      yield { name, first, values: words };
}

export async function saveParticles(
  solve: ParticleSolve,
): Promise<{ state: ParticleState; chunks: AsyncIterable<Chunk> }> {
  const { population, survey, step, stalls, averaging, margin, arena } = solve;
  const tallies = mergeTallies(
    await population.each((partition) => partition.read(population.planned.world.loads.span())),
  );
  return {
    state: {
      units: arena.units,
      density: arena.density,
      clock: { step, stalls, averaging, margin },
      survey,
      tallies,
    },
    chunks: chunksOf(solve),
  };
}

export async function restoreParticles(
  scheme: ParticleScheme,
  { units, density, clock, survey, tallies }: ParticleState,
  saved: Saved,
  key: Uint32Array,
  host: PartitionHost,
): Promise<ParticleSolve> {
  async function* particles(): AsyncGenerator<Uint32Array> {
    for await (const { values } of saved.chunks('particles')) yield values as Uint32Array;
  }
  const solve = await ParticleSolve.of(
    arenaOf(scheme, { units, density }),
    { counts: survey.counts, chunks: particles(), clock },
    key,
    host,
  );
  try {
    const { population } = solve;
    const { world } = population.planned;
    // Loading took a survey, and the sub-cells must be those of the last check.
    solve.survey = survey;
    for (const name of tablesOf(solve))
      for await (const { first, values } of saved.chunks(name))
        await population.writeCells(world[name], first, values as Uint32Array);
    await population.each(
      async (partition, k) =>
        k === 0 && partition.write(world.loads.span(), Uint32Array.from(tallies)),
    );
  } catch (error) {
    await solve.stop();
    throw error;
  }
  return solve;
}
