/** What the particles of a Gaussian carry through a plane in one direction. */
import { erfc, exp } from '../kernels/elementary.js';
import type { Scalar } from '../kernels/expression.js';
import { math } from '../kernels/math.js';
import { gaussianRhoR, type Moments } from './moments.js';
import { dot, tensor, type Axis } from './tensor.js';

/** A stream that recedes faster than this, in units of its thermal speed, sends back 1e-16 of itself. */
const FASTEST_RETREAT = 8;

/** ∫ (z + drift) z^k φ(z) dz over z > −drift, for k from 0 to 4, with φ the normal density. */
export function crossingIntegrals(drift: Scalar): Scalar[] {
  const density = math`${exp(math`-${drift}^2 / 2`)} / ${Math.sqrt(2 * Math.PI)}`;
  const share = math`${erfc(math`-${drift} / ${Math.SQRT2}`)} / 2`;
  return [
    math`${density} + ${drift} * ${share}`,
    share,
    math`2 * ${density} + ${drift} * ${share}`,
    math`3 * ${share} - ${drift} * ${density}`,
    math`(8 + ${drift}^2) * ${density} + 3 * ${drift} * ${share}`,
  ];
}

/**
 * The moments of |v_n| f over the particles that move towards `sign` along `axis`, for the Gaussian
 * with this ρ, u and P. So `rho` is their mass flux, and `u` their mean velocity. With z the normal
 * velocity in thermal units, v = u + β z + ξ, where ξ is Gaussian and independent of z.
 */
export function crossingMoments({ rho, u, P }: Moments, axis: Axis, sign: 1 | -1): Moments {
  const thermal = math`sqrt(${P[axis][axis]} / ${rho})`;
  const [count, ...higher] = crossingIntegrals(
    math`max(${sign} * ${u[axis]} / ${thermal}, ${-FASTEST_RETREAT})`,
  );
  const [z1, z2, z3, z4] = math`${higher} * (1 / ${count})`;
  const beta = math`${sign} * ${P[axis]} * (1 / (${rho} * ${thermal}))`;
  const variance = math`${z2} - ${z1}^2`;
  const third = math`${z3} - ${z1} * (3 * ${z2} - 2 * ${z1}^2)`;
  const excess = math`${z4} - ${z1} * (4 * ${z3} - ${z1} * (6 * ${z2} - 3 * ${z1}^2)) - 3 * ${variance}^2`;
  const flux = math`${rho} * ${thermal} * ${count}`;
  const spread = tensor(
    (i, j) => math`${flux} * (${P[i][j]} / ${rho} + ${beta[i]} * ${beta[j]} * (${variance} - 1))`,
  );
  const betaSquared = dot(beta, beta);
  return {
    rho: flux,
    u: math`${u} + ${beta} * ${z1}`,
    P: spread,
    Q: math`${flux} * ${third} * ${betaSquared} * ${beta}`,
    R: math`${gaussianRhoR(spread)} / ${flux} + ${flux} * ${excess} * ${betaSquared}^2`,
  };
}
