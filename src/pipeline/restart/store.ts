/** The checkpoints in an output folder: one of the run, and the last two of each solver. */
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import {
  DamagedCheckpoint,
  readCheckpoint,
  writeCheckpoint,
  type Checkpoint,
  type Chunk,
} from '../../io/checkpoint-file.js';
import { writeFailure } from '../../io/output-folder.js';
import {
  runMetadata,
  solverMetadata,
  type RunRecord,
  type SolverMetadata,
} from '../../schemas/checkpoint.js';

export const CHECKPOINTS = 'checkpoints';
const OF_RUN = 'run.ckpt';
const OF_SOLVER = /^([^.]+)\.(\d+)\.ckpt$/;

export class CheckpointStore {
  private readonly folder: string;
  /** For each solver, the last file that is known to be sound. */
  private readonly sound = new Map<string, string>();

  constructor(
    private readonly out: string,
    private readonly warn: (message: string) => void,
  ) {
    this.folder = join(out, CHECKPOINTS);
  }

  /** The solvers' files, from the newest to the oldest. */
  async list(): Promise<{ file: string; stage: string; number: number }[]> {
    return (await this.names())
      .flatMap((file) => {
        const [, stage, number] = OF_SOLVER.exec(file) ?? [];
        return stage ? [{ file, stage, number: Number(number) }] : [];
      })
      .sort((a, b) => b.number - a.number);
  }

  async readRun(): Promise<RunRecord> {
    const present = [
      ...((await this.names()).includes(OF_RUN) ? [OF_RUN] : []),
      ...(await this.list()).map(({ file }) => file),
    ];
    for (const file of present) {
      const found = await this.attempt(readCheckpoint(join(this.folder, file), runMetadata));
      if (found) return found.metadata.run;
    }
    throw new InputError(
      `${this.out} has no ${present.length > 0 ? 'sound ' : ''}checkpoint to resume from. Start it with: rarefy run CASE --out ${this.out}`,
    );
  }

  writeRun(run: RunRecord): Promise<void> {
    return this.write(OF_RUN, { run });
  }

  async readSolver(stage: string): Promise<Checkpoint<SolverMetadata> | undefined> {
    const own = (await this.list()).filter((each) => each.stage === stage);
    for (const { file } of own) {
      const found = await this.attempt(readCheckpoint(join(this.folder, file), solverMetadata));
      if (!found) continue;
      if (file !== own[0].file)
        this.warn(
          `${stage} goes on from ${join(this.folder, file)}, at step ${found.metadata.step}.`,
        );
      this.sound.set(stage, file);
      return found;
    }
    if (own.length > 0) this.warn(`${stage} has no sound checkpoint, and starts again.`);
    return undefined;
  }

  /** The older files go only once the new one is on the disk. */
  async writeSolver(metadata: SolverMetadata, chunks: AsyncIterable<Chunk>): Promise<void> {
    const [{ stage }, before] = [metadata, await this.list()];
    const file = `${stage}.${`${(before.at(0)?.number ?? 0) + 1}`.padStart(6, '0')}.ckpt`;
    await this.write(file, metadata, chunks);
    for (const old of before)
      if (old.stage === stage && old.file !== this.sound.get(stage))
        await rm(join(this.folder, old.file), { force: true });
    this.sound.set(stage, file);
  }

  /** Removes what a killed run left half written, or else everything. */
  async clear(what: 'partial' | 'all'): Promise<void> {
    const pattern = what === 'all' ? /\.ckpt(\.partial)?$/ : /\.ckpt\.partial$/;
    for (const file of await this.names())
      if (pattern.test(file)) await rm(join(this.folder, file), { force: true });
  }

  private names(): Promise<string[]> {
    return readdir(this.folder).catch(() => []);
  }

  private async write(
    file: string,
    metadata: unknown,
    chunks?: AsyncIterable<Chunk>,
  ): Promise<void> {
    const path = join(this.folder, file);
    try {
      await mkdir(this.folder, { recursive: true });
      await writeCheckpoint(path, metadata, chunks);
    } catch (cause) {
      throw cause instanceof RunError ? cause : writeFailure(path, cause);
    }
  }

  private attempt<Found>(reading: Promise<Found>): Promise<Found | undefined> {
    return reading.catch((error: unknown) => {
      if (!(error instanceof DamagedCheckpoint)) throw error;
      this.warn(error.message);
      return undefined;
    });
  }
}
