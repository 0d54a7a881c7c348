/** The six runs of the paper: the shipped plate cases, with the samplers that its figures need. */
import { join } from 'node:path';
import { exampleFile } from '../../pipeline/case/examples.js';
import type { Case } from '../../pipeline/case/case.js';
import { loadCase } from '../../pipeline/case/load.js';

export const KNUDSEN_NUMBERS = [0.1, 1] as const;
export const METHODS = ['10', '14', 'particles'] as const;
export type Knudsen = (typeof KNUDSEN_NUMBERS)[number];
export type Method = (typeof METHODS)[number];

export interface Resolution {
  /** Of the moment solvers. A multiple of 8, so that the plate ends on a face of every grid. */
  cellsPerMetre: number;
  /** `paper` is its ten and four million. */
  particles: 'default' | 'paper';
}

/** In a free-stream cell. The steady flow holds 1.21 times as many particles as the free stream at Kn = 0.1, and 1.14 at 1. */
const PARTICLES_PER_CELL = { default: { 0.1: 25, 1: 100 }, paper: { 0.1: 185, 1: 325 } };

export const folderOf = (out: string, kn: Knudsen, method: Method): string =>
  join(out, `kn${kn}-${method === 'particles' ? method : `${method}-moments`}`);

export function paperCase(
  kn: Knudsen,
  method: Method,
  { cellsPerMetre, particles }: Resolution,
): Promise<Case> {
  const left = kn === 1 ? -6 : -3;
  const sampler = (name: string, use: string, options: object, input = 'fine'): string =>
    `stages.${name}=${JSON.stringify({ use: `sampler/${use}`, input, ...options })}`;
  const set = [sampler('lateral', 'line', { from: [1, 0], to: [1, 3] })];
  if (kn === 1 && method !== '10') {
    const where = { quantity: 'rho', equals: 2, times: 'freestream', from: [left, 0], to: [0, 0] };
    set.push(
      sampler('shock', 'vdf', { where }),
      sampler('wake', 'vdf', { at: [1, 0], size: [0.08, 0.04], range: 4 }),
    );
  }
  if (method === 'particles') {
    set.push(
      `stages.fine.particlesPerCell=${PARTICLES_PER_CELL[particles][kn]}`,
      `stages.fine.average.time=${kn === 1 ? 0.03 : 0.012}`,
    );
    return loadCase(exampleFile(`plate-particles-kn${kn}`), { set });
  }
  const solvers = method === '14' ? ['coarse', 'middle', 'fine'] : ['coarse', 'fine'];
  set.push(
    `domain.cells=[${(3 - left) * cellsPerMetre}, ${3 * cellsPerMetre}]`,
    ...solvers.map((solver) =>
      sampler(`${solver}-probe`, 'probe', { at: [-0.5, 0], every: { steps: 50 } }, solver),
    ),
  );
  // Under forward Euler, the 10-moment sub-shock sheds ripples.
  if (method === '10') set.push('stages.fine.step.time=ssp-rk2', 'stages.fine.cfl=0.6');
  if (method === '14')
    set.push(sampler('closure', 'closure', { from: [kn === 1 ? -3 : -1, 0], to: [3, 0] }));
  return loadCase(exampleFile(`plate-${method}-kn${kn}${method === '14' ? '-fine' : ''}`), { set });
}
