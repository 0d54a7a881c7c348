/** The entries of `rarefy bench`, all timed in one race. */
import type { Backend } from '../kernels/machine.js';
import { nativeBackend, scalarBackend } from '../kernels/native/backend.js';
import { wasmBackend } from '../kernels/wasm/backend.js';
import { inlineHost } from '../pipeline/actors/inline-host.js';
import { PoolHost } from '../pipeline/actors/pool-host.js';
import { availability } from '../pipeline/backends.js';
import type { PartitionHost } from '../stages/partitions.js';
import { allocationPerStep } from './allocation.js';
import { operationsPerStep, peakArithmetic } from './peak.js';
import { peerRunner, race, stepper, type Contestant, type Peer } from './race.js';
import { plateWorkload, startSolve, takeSteps, type ModelName, type Workload } from './workload.js';
import type { OwnStage } from '../schemas/definition.js';

export const MODELS: readonly ModelName[] = ['euler5', 'gaussian10', 'moment14'];
export const CELLS = [360, 120];
export const MORE_CELLS = [1152, 384];

export interface Entry {
  model: ModelName | 'peer' | 'peak';
  backend: string;
  variant?: '2 workers' | '2 separate runs' | 'more cells' | 'your flux';
  bytesPerCell?: number;
  operationsPerUpdate?: number;
  /** In each round, a second: cell updates, or for the peak, operations. */
  rates: number[];
}

export interface Results {
  entries: Entry[];
  /** Bytes a step, by backend. */
  allocation: Record<string, number>;
  /** What was left out, or needs a caution. */
  notes: string[];
}

const labelOf = ({ name, precision }: PartitionHost['backend']): string => `${name} ${precision}`;

export async function runSuite(
  rounds: number,
  peer?: Peer,
  flux?: OwnStage<'flux'>,
): Promise<Results> {
  const hosts: PartitionHost[] = [];
  const entries: Omit<Entry, 'rates'>[] = [];
  const contestants: Contestant[] = [];
  const enterOther = (model: 'peer' | 'peak', contestant: Contestant): void => {
    entries.push({ model, backend: model });
    contestants.push(contestant);
  };
  async function enter(
    model: ModelName,
    workload: Workload,
    on: PartitionHost[],
    variant?: Entry['variant'],
  ): Promise<void> {
    hosts.push(...on);
    const solves = await Promise.all(on.map((host) => startSolve(workload, host)));
    const [{ backend, bytesPerCell }] = solves;
    const operationsPerUpdate = operationsPerStep(solves[0]) / workload.initial.count;
    entries.push({ model, backend: labelOf(backend), variant, bytesPerCell, operationsPerUpdate });
    contestants.push(
      stepper(async (steps) => {
        await Promise.all(solves.map((solve) => takeSteps(solve, steps)));
        return solves.length * steps * workload.initial.count;
      }),
    );
  }

  const [native, gpu] = [
    await availability('native', {}),
    await availability('webgpu', { backend: 'webgpu' }),
  ];
  const notes = [
    native.open
      ? `native: ${native.detail}.`
      : `No native backend and no baseline: ${native.detail}.`,
    gpu.open ? `webgpu: ${gpu.detail}.` : `No webgpu backend: ${gpu.detail}.`,
  ];
  const scaled: Backend[] = native.open ? [wasmBackend, nativeBackend('f64')] : [wasmBackend];
  const perCore = native.open ? [scalarBackend, ...scaled, nativeBackend('f32')] : scaled;
  const allocation: Results['allocation'] = {};

  try {
    if (peer) enterOther('peer', peerRunner(peer));
    for (const model of MODELS) {
      const workload = await plateWorkload(model, CELLS);
      if (gpu.open) await enter(model, workload, [gpu.open()]);
      for (const backend of perCore) await enter(model, workload, [new PoolHost(backend, 1)]);
    }
    if (native.open) enterOther('peak', peakArithmetic());
    const [usual, large] = [
      await plateWorkload('moment14', CELLS),
      await plateWorkload('moment14', MORE_CELLS),
    ];
    for (const backend of scaled) {
      const pool = (workers: number): PoolHost => new PoolHost(backend, workers);
      if (flux)
        await enter(
          'moment14',
          await plateWorkload('moment14', CELLS, flux),
          [pool(1)],
          'your flux',
        );
      await enter('moment14', usual, [pool(2)], '2 workers');
      await enter('moment14', usual, [pool(1), pool(1)], '2 separate runs');
      await enter('moment14', large, [pool(1)], 'more cells');
      allocation[labelOf(backend)] = await allocationPerStep(
        await startSolve(usual, inlineHost(backend)),
      );
    }
    const rates = await race(contestants, rounds);
    return {
      entries: entries.map((entry, k) => ({ ...entry, rates: rates[k] })),
      allocation,
      notes,
    };
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
  }
}
