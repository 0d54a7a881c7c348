/** Runs the built command under an MPI launcher, on this host. */
import { spawnSync } from 'node:child_process';
import { test } from 'vitest';
import { skipped } from './backends.js';
import { rarefy } from './files.js';

/** Debian installs each launcher under a name of its own too. */
const launchers = ['mpirun.openmpi', 'mpirun.mpich', 'mpirun'].flatMap((command) => {
  const { stdout } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  return stdout ? [{ command, kind: /Open MPI|OpenRTE/.test(stdout) ? 'Open MPI' : 'MPICH' }] : [];
});

export const kinds = [...new Set(launchers.map(({ kind }) => kind))];
export const testWithMpi = kinds.length > 0 ? test : skipped('there is no mpirun');

export function mpirun(ranks, args, { kind = kinds[0], ...options } = {}) {
  const { command } = launchers.find((launcher) => launcher.kind === kind);
  const flags =
    kind === 'Open MPI'
      ? ['--allow-run-as-root', '--oversubscribe', '--mca', 'mpi_yield_when_idle', '1']
      : [];
  return rarefy(args, { ...options, launcher: [command, ...flags, '-np', `${ranks}`] });
}
