import type { Scalar, Vector } from '../../kernels/expression.js';
import { formulaDefiner, type StepContext } from '../step-context.js';

export interface TimeInput extends StepContext {
  /** The cell's primitive variables. */
  W: Vector;
  /** dU/dt from the fluxes through its faces. */
  rate: Vector;
  dt: Scalar;
}

export type TimeScheme = (input: TimeInput) => Vector;

/** A time scheme: the primitive variables after transport for `dt`. */
export const defineTime = formulaDefiner<'time', TimeInput, Vector>('time');
