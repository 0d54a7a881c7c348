/** What the models that carry the first `count` of the fourteen moments have in common. */
import { div, neg, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import type { MomentModel } from '../model.js';
import { MOMENT_COUNT, MOMENT_VARIABLES, packMoments, shift, unpackMoments } from '../moments.js';
import type { Moments } from '../moments.js';
import { ZERO_VECTOR, type Axis } from '../tensor.js';

/** The moments of order three to five in the flux along one axis n: Q_nij, R_nikk and S_niijj. */
export type ClosingMoments = Pick<Moments, 'P' | 'Q' | 'R'>;

type Shared = 'variables' | 'conserved' | 'primitive' | 'addConserved' | 'fromMoments';

export interface Hierarchy extends Pick<MomentModel, Shared> {
  closedFlux(W: Vector, axis: Axis, closing: ClosingMoments): Vector;
}

export function hierarchy(count: number): Hierarchy {
  const pack = (moments: Moments): Vector => packMoments(moments).slice(0, count);
  const shifted = (vector: Vector, by: Vector): Vector => pack(shift(unpackMoments(vector), by));
  const velocity = (W: Vector): Vector => unpackMoments(W).u;
  const withVelocity = (W: Vector, u: Vector): Vector => pack({ ...unpackMoments(W), u });
  const central = (W: Vector): Vector => withVelocity(W, ZERO_VECTOR);

  function primitive(U: Vector): Vector {
    const u = math`${velocity(U)} * ${div(1, U[0])}`;
    return withVelocity(shifted(U, u.map(neg)), u);
  }

  return {
    variables: MOMENT_VARIABLES.slice(0, count),
    conserved: (W) => shifted(central(W), velocity(W)),
    primitive,
    addConserved(W, change) {
      // In the frame that moves with the gas. At Mach 10, ρu⁴ is 1,850 times R, so a trip through
      // the conserved variables would cost three digits at every step.
      const u = velocity(W);
      const moved = primitive(math`${central(W)} + ${shifted(change, u.map(neg))}`);
      return withVelocity(moved, math`${u} + ${velocity(moved)}`);
    },
    closedFlux(W, axis, closing) {
      const moments = unpackMoments(W);
      const thermal = pack({ rho: 0, u: moments.P[axis], ...closing });
      return shifted(math`${moments.u[axis]} * ${central(W)} + ${thermal}`, moments.u);
    },
    fromMoments: pack,
  };
}

export const fourteenMoments: Hierarchy = hierarchy(MOMENT_COUNT);
