import type { Vector } from '../../kernels/expression.js';
import type { MomentModel, WaveSpeeds } from '../../physics/model.js';
import type { Axis } from '../../physics/tensor.js';
import { expectKeys } from '../blame.js';
import { formulaDefiner } from '../step-context.js';

export interface WavesInput {
  /** Its `waveSpeeds` are the model's own estimate. */
  model: MomentModel;
  W: Vector;
  axis: Axis;
}

export type Waves = (input: WavesInput) => WaveSpeeds;

/** The wave speeds of a state, which size the flux's dissipation and the time step. */
export const defineWaves = formulaDefiner<'waves', WavesInput, WaveSpeeds>('waves', (speeds) =>
  expectKeys(speeds, ['min', 'max', 'fastest']),
);

/** The model, with these speeds in place of its own. */
export function withWaves(model: MomentModel, waves: Waves): MomentModel {
  return { ...model, waveSpeeds: (W, axis) => waves({ model, W, axis }) };
}
