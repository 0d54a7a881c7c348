import type { Scalar, Vector } from '../../kernels/expression.js';
import { expectState, formulaDefiner, type StepContext } from '../step-context.js';

export interface SourceInput extends StepContext {
  /** The cell's primitive variables, after transport and any earlier source. */
  W: Vector;
  dt: Scalar;
  /** 1 asks for a backward Euler step. 2 asks for one that is second order in dt. */
  order: 1 | 2;
}

export type Source = (input: SourceInput) => Vector;

/** A source: the primitive variables after it has acted for `dt`, so that it can be implicit. */
export const defineSource = formulaDefiner<'source', SourceInput, Vector>('source', expectState);
