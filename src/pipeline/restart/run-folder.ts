/** Takes an output folder for a run: a new run, one that replaces another, or one that resumes. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { InputError } from '../../errors.js';
import { OutputFolder } from '../../io/output-folder.js';
import type { RunRecord } from '../../schemas/checkpoint.js';
import type { Summary } from '../../schemas/summary.js';
import { VERSION } from '../../version.js';
import { refusal, type Case } from '../case/case.js';
import { checkChanges } from './changes.js';
import { CheckpointStore, CHECKPOINTS } from './store.js';

export const [SUMMARY, RESOLVED_CASE] = ['summary.json', 'resolved-case.yaml'];

export interface FolderOptions {
  /** Replaces the results that the output folder holds. Without it, such a folder is refused. */
  force?: boolean;
  /** Goes on from the checkpoints in the output folder, which must be of this case. */
  resume?: boolean;
  /** Set it to false to write none. */
  checkpoints?: boolean;
}

export interface RunFolder {
  folder: OutputFolder;
  store: CheckpointStore;
  /** The files of the run that this one replaces. */
  outdated: string[];
}

function resolvedCaseText({ resolved }: Case): string {
  const plain: unknown = JSON.parse(JSON.stringify(resolved));
  return `# Resolved by Rarefy ${VERSION}: every default is filled in.\n${stringify(plain)}`;
}

function objection(
  out: string,
  { resolved: { stages } }: Case,
  found: readonly string[],
): string | undefined {
  if (
    [SUMMARY, RESOLVED_CASE, 'sweep.csv'].some((file) => found.includes(file)) ||
    found.includes(CHECKPOINTS)
  )
    return `${out} holds the results of another run. Choose another folder with --out, replace them with --force, or go on with: rarefy resume ${out}`;
  const clash = found.find((file) => {
    const [, stage = ''] = /^([^.]+)\.(.*\.)?(csv|json|png|pvd|vtr)$/.exec(file) ?? [];
    return Object.hasOwn(stages, stage) && stages[stage].definition.kind !== 'init';
  });
  return (
    clash &&
    `this run could overwrite ${join(out, clash)}. Choose another folder with --out, or allow it with --force.`
  );
}

async function filesOfLastRun({ path, found }: OutputFolder): Promise<string[]> {
  try {
    const listed = Object.values(
      (JSON.parse(await readFile(join(path, SUMMARY), 'utf8')) as Summary).files,
    ).flat();
    return found.filter((file) => listed.includes(file));
  } catch {
    return [];
  }
}

export async function claimRunFolder(
  out: string,
  simulation: Case,
  run: RunRecord,
  { force, resume, checkpoints = true }: FolderOptions,
  warn: (message: string) => void,
): Promise<RunFolder> {
  const folder = await OutputFolder.claim(out, (found) =>
    force || resume ? undefined : objection(out, simulation, found),
  );
  try {
    const store = new CheckpointStore(out, warn);
    const before = resume ? await store.readRun() : undefined;
    if (before) {
      const problems = checkChanges(
        before.case,
        run.case,
        (await store.list()).map(({ stage }) => stage),
      );
      if (problems.length > 0) throw refusal(problems, () => undefined);
      if (before.seed !== run.seed)
        throw new InputError(`the run in ${out} has the seed ${before.seed}, which cannot change.`);
    }
    const outdated = before ? [] : await filesOfLastRun(folder);
    await store.clear(before ? 'partial' : 'all');
    if (checkpoints) await store.writeRun(run);
    await folder.remove(SUMMARY);
    if (!isDeepStrictEqual(before?.case, run.case) || !folder.found.includes(RESOLVED_CASE))
      await folder.write(RESOLVED_CASE, resolvedCaseText(simulation));
    return { folder, store, outdated };
  } catch (error) {
    folder.release();
    throw error;
  }
}
