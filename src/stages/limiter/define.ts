import { add, not, select, sub } from '../../kernels/expression.js';
import type { Condition, Scalar, Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { isRealizable, type MomentModel } from '../../physics/model.js';
import { formulaDefiner } from '../step-context.js';

/** One variable's differences between neighbouring cells, both taken towards increasing x or y. */
export interface LimiterInput {
  /** Across the face that is being reconstructed. */
  near: Scalar;
  /** Across the cell's other face. */
  far: Scalar;
}

export type Limiter = (input: LimiterInput) => Scalar;

/** A limiter: the change of one primitive variable across a cell. */
export const defineLimiter = formulaDefiner<'limiter', LimiterInput, Scalar>('limiter');

export interface Reconstructed {
  W: Vector;
  /** The MUSCL state was not realizable, so W is the cell's own. */
  fellBack: Condition;
}

/** The states on a cell's lower and upper face, from it and its two neighbours. */
export function reconstruct(
  model: MomentModel,
  limiter: Limiter,
  [behind, centre, ahead]: readonly Vector[],
): [lower: Reconstructed, upper: Reconstructed] {
  const [below, above] = [math`${centre} - ${behind}`, math`${ahead} - ${centre}`];
  const face = (towards: typeof sub, near: Vector, far: Vector): Reconstructed => {
    const offset = math`${centre.map((_, k) => limiter({ near: near[k], far: far[k] }))} / 2`;
    const moved = (by: Vector): Vector => centre.map((value, k) => towards(value, by[k]));
    const realizable = isRealizable(model, moved(offset));
    return { W: moved(offset.map((d) => select(realizable, d, 0))), fellBack: not(realizable) };
  };
  return [face(sub, below, above), face(add, above, below)];
}
