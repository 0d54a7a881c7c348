/** The 10-moment system, whose distribution is a Gaussian: it has stresses but no heat flux. */
import { math } from '../../kernels/math.js';
import type { MomentModel } from '../model.js';
import { gaussian, unpackMoments } from '../moments.js';
import { densityConstraint, pressureTensorConstraints } from '../realizability.js';
import { isotropic, ZERO_VECTOR } from '../tensor.js';
import { hierarchy } from './hierarchy.js';
import { wavesAbout } from './waves.js';

const tenMoments = hierarchy(10);

export const gaussianModel: MomentModel = {
  ...tenMoments,
  distribution: 'gaussian',
  ...tenMoments.fluxes(() => ({ P: isotropic(0), Q: ZERO_VECTOR, R: 0 })),
  /** The waves are u (four times), u ± √(P_nn/ρ) (twice each) and u ± √(3 P_nn/ρ). */
  waveSpeeds(W, axis) {
    const { rho, u, P } = unpackMoments(W);
    return wavesAbout(u[axis], math`sqrt(3 * ${P[axis][axis]} * (1 / ${rho}))`);
  },
  constraints: (W) => [densityConstraint(W[0]), ...pressureTensorConstraints(unpackMoments(W).P)],
  toMoments(W) {
    const { rho, u, P } = unpackMoments(W);
    return gaussian(rho, u, P);
  },
};
