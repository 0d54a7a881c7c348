import type { Scalar, Vector } from '../../kernels/expression.js';
import type { MomentModel } from '../../physics/model.js';
import type { Axis } from '../../physics/tensor.js';
import type { Use } from '../../schemas/definition.js';
import { expectState, formulaDefiner, type StepContext } from '../step-context.js';

/** The gas on one side of a face. Whatever a flux does not use is never computed. */
export interface FaceState {
  /** Primitive variables. */
  W: Vector;
  /** Conserved variables. */
  U: Vector;
  /** Their flux along the face's normal. */
  F: Vector;
  /** The least and the greatest signed wave speed. */
  minWave: Scalar;
  maxWave: Scalar;
  /** The greatest wave speed in magnitude. */
  fastestWave: Scalar;
}

/** `left` is on the lower side of the face along `axis`. */
export interface FluxInput extends StepContext {
  left: FaceState;
  right: FaceState;
  axis: Axis;
}

export type Flux = (input: FluxInput) => Vector;

export const needsGaussian = ({ model }: Use): string | false =>
  !model.distribution &&
  'it needs a model whose distribution is Gaussian: euler5 or gaussian10. Try hll.';

export function faceState(model: MomentModel, W: Vector, axis: Axis): FaceState {
  const { min, max, fastest } = model.waveSpeeds(W, axis);
  const [U, F] = [model.conserved(W), model.flux(W, axis)];
  return { W, U, F, minWave: min, maxWave: max, fastestWave: fastest };
}

/** A numerical flux: the rate at which each conserved variable crosses a face. */
export const defineFlux = formulaDefiner<'flux', FluxInput, Vector>('flux', expectState);
