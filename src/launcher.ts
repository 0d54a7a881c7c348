/** What an MPI launcher tells the processes that it starts. */

/** These stop a run with a checkpoint. Launchers pass SIGUSR2 on without killing the job. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR2'];

/** Open MPI's mpirun, MPICH's, and srun. A Slurm batch script alone sets none of them. */
const SIZE_VARIABLES = ['OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'SLURM_STEP_NUM_TASKS'];

/** How many copies of this program a launcher started: 1 if there is none. */
export function launchedRanks(): number {
  return SIZE_VARIABLES.map((name) => Number(process.env[name])).find((size) => size >= 1) ?? 1;
}

/** The libraries to try. That of another launcher would not join the ranks. */
export function libraryNames(): string[] {
  const { RAREFY_MPI_LIBRARY, OMPI_COMM_WORLD_SIZE, PMI_SIZE, PMIX_RANK } = process.env;
  if (RAREFY_MPI_LIBRARY) return [RAREFY_MPI_LIBRARY];
  const openMpi = ['libmpi.so.40', 'libmpi.40.dylib'];
  const mpich = ['libmpich.so.12', 'libmpi.so.12', 'libmpi.12.dylib'];
  if (OMPI_COMM_WORLD_SIZE) return openMpi;
  if (PMIX_RANK) return [...openMpi, ...mpich];
  return PMI_SIZE ? mpich : [...mpich, ...openMpi];
}
