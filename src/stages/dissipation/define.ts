import { isScalar, type Scalar, type Vector } from '../../kernels/expression.js';
import type { Axis } from '../../physics/tensor.js';
import { formulaDefiner, type StepContext } from '../step-context.js';

export interface DissipationInput extends StepContext {
  W: Vector;
  axis: Axis;
  /** The domain's longest side. */
  extent: number;
}

export type Dissipation = (input: DissipationInput) => Scalar;

/**
 * A diffusivity ε along an axis, which adds −ε ∂U/∂x to the flux. It is found anew only now and then,
 * so its formula may be a slow one.
 */
export const defineDissipation = formulaDefiner<'dissipation', DissipationInput, Scalar>(
  'dissipation',
  (diffusivity) => {
    if (isScalar(diffusivity)) return diffusivity;
    throw new Error('it must give one value.');
  },
);
