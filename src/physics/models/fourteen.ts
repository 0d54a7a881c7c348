/** The 14-moment maximum-entropy system, with the interpolative closure. */
import { less, mul, select, sub } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { closure14 } from '../closure14.js';
import type { MomentModel } from '../model.js';
import { packMoments, unpackMoments } from '../moments.js';
import { densityConstraint, pressureTensorConstraints, smallestR } from '../realizability.js';
import { trace } from '../tensor.js';
import { fourteenMoments } from './hierarchy.js';
import { wavesAbout } from './waves.js';

/** A repaired R lies this far inside the boundary, relatively, so that rounding keeps it there. */
const REPAIR_MARGIN = 1e-6;

export function fourteenMomentModel(sigmaLimit: number): MomentModel {
  return {
    ...fourteenMoments,
    ...fourteenMoments.fluxes((moments, axis) => {
      const { Qijk, Rij, Si } = closure14(moments, sigmaLimit);
      return { P: Qijk(axis), Q: Rij[axis], R: Si[axis] };
    }),
    /**
     * c² = 5.2 P_nn/ρ + 1.3² |A_nn| / (p σ²): the fastest wave at equilibrium, and the one that
     * diverges near the Junk subspace. It is a fit and no bound; docs/models.md has its record.
     */
    waveSpeeds(W, axis) {
      const moments = unpackMoments(W);
      const { rho, u, P } = moments;
      const singular = closure14(moments, sigmaLimit).singular[axis][axis];
      const thermal = math`5.2 * ${P[axis][axis]} * (1 / ${rho})`;
      const fast = math`abs(${singular}) * (3 * 1.3^2 / ${trace(P)})`;
      return wavesAbout(u[axis], math`sqrt(${thermal} + ${fast})`);
    },
    constraints(W) {
      const moments = unpackMoments(W);
      return [
        densityConstraint(moments.rho),
        ...pressureTensorConstraints(moments.P),
        { name: 'R - R_min', value: sub(moments.R, smallestR(moments)), density: 1, speed: 4 },
      ];
    },
    /** Raises R to the realizability boundary. A NaN stays, to be reported. */
    repair(W) {
      const moments = unpackMoments(W);
      const floor = smallestR(moments);
      const needed = less(moments.R, mul(floor, 1 + REPAIR_MARGIN / 2));
      const R = select(needed, mul(floor, 1 + REPAIR_MARGIN), moments.R);
      return { state: packMoments({ ...moments, R }), needed };
    },
    toMoments: unpackMoments,
  };
}
