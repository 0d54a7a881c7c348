/** What the models that carry the first `count` of the fourteen moments have in common. */
import { div, neg, type Scalar, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import type { MomentModel } from '../model.js';
import { MOMENT_COUNT, MOMENT_VARIABLES, packMoments, shift, unpackMoments } from '../moments.js';
import type { Moments } from '../moments.js';
import { ZERO_VECTOR, type Axis } from '../tensor.js';

/** The moments of order three to five in the flux along one axis n: Q_nij, R_nikk and S_niijj. */
export type ClosingMoments = Pick<Moments, 'P' | 'Q' | 'R'>;

type Shared = 'variables' | 'conserved' | 'primitive' | 'addConserved' | 'fromMoments';

export interface Hierarchy extends Pick<MomentModel, Shared> {
  fluxes(
    closing: (moments: Moments, axis: Axis) => ClosingMoments,
  ): Required<Pick<MomentModel, 'flux' | 'mixedFlux'>>;
}

/** Where P, Q and R begin among the fourteen moments. */
const ORDER_STARTS = [4, 10, 13];

export function hierarchy(count: number): Hierarchy {
  const pack = (moments: Moments): Vector => packMoments(moments).slice(0, count);
  const shifted = (vector: Vector, by: Vector): Vector => pack(shift(unpackMoments(vector), by));
  const velocity = (W: Vector): Vector => unpackMoments(W).u;
  const withVelocity = (W: Vector, u: Vector): Vector => pack({ ...unpackMoments(W), u });
  const central = (W: Vector): Vector => withVelocity(W, ZERO_VECTOR);

  function primitive(U: Vector): Vector {
    const u = math`${velocity(U)} * ${div(1, U[0])}`;
    // Each moment is its central part plus terms in those of lower order, so solve upwards.
    const known = ORDER_STARTS.reduce<Vector>(
      (lower, start, order) => {
        const rest = math`${U} - ${shifted(lower, u)}`;
        return [...lower, ...rest.slice(start, ORDER_STARTS[order + 1])];
      },
      [U[0], ...ZERO_VECTOR],
    );
    return withVelocity(known, u);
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
    fluxes(closing) {
      // The flux is u_n U plus the thermal flux, and both are shifts by u.
      function mixedFlux(W: Vector, axis: Axis, a: Scalar, b: Scalar): Vector {
        const moments = unpackMoments(W);
        const thermal = pack({ rho: 0, u: moments.P[axis], ...closing(moments, axis) });
        const carried = math`${a} * ${moments.u[axis]} + ${b}`;
        return shifted(math`${carried} * ${central(W)} + ${a} * ${thermal}`, moments.u);
      }
      return { mixedFlux, flux: (W, axis) => mixedFlux(W, axis, 1, 0) };
    },
    fromMoments: pack,
  };
}

export const fourteenMoments: Hierarchy = hierarchy(MOMENT_COUNT);
