import type { Vector } from '../../kernels/expression.js';
import type { Axis } from '../../physics/tensor.js';
import { formulaDefiner, type StepContext } from '../step-context.js';

export interface BoundaryInput extends StepContext {
  /** Primitive variables in the gas: of the nearest cell, or reconstructed on the face. */
  inside: Vector;
  axis: Axis;
  /** 1 if the boundary lies towards increasing `axis` from the gas, and -1 otherwise. */
  outward: 1 | -1;
}

/** `wraps` joins two opposite edges. Every other boundary makes a ghost state. */
export type Boundary = 'wraps' | ((input: BoundaryInput) => Vector);

/** A boundary: the ghost state beyond it. */
export const defineBoundary = formulaDefiner<'boundary', BoundaryInput, Vector>('boundary');
