/** The conditions under which a set of moments belongs to some non-negative distribution. */
import type { Scalar } from '../kernels/expression.js';
import { math } from '../kernels/math.js';
import type { Constraint } from './model.js';
import type { Moments } from './moments.js';
import { AXES, dot, factor, trace, type Tensor } from './tensor.js';

export function densityConstraint(rho: Scalar): Constraint {
  return { name: 'rho', value: rho, density: 1, speed: 0 };
}

export function pressureConstraint(name: string, value: Scalar): Constraint {
  return { name, value, density: 1, speed: 2 };
}

/** P is positive definite. The diagonal comes first, since it makes the plainest report. */
export function pressureTensorConstraints(P: Tensor): Constraint[] {
  const { determinant, minorXX } = factor(P);
  return [
    ...AXES.map((i) => pressureConstraint(`P_${'xyz'[i].repeat(2)}`, P[i][i])),
    pressureConstraint('P_xx - P_xz²/P_zz', minorXX),
    { name: 'det P', value: determinant, density: 3, speed: 6 },
  ];
}

/** R is at least Q_i (P⁻¹)_ij Q_j + P_ii P_jj / ρ. */
export function smallestR({ rho, P, Q }: Moments): Scalar {
  return math`${dot(Q, factor(P).solve(Q))} + ${trace(P)}^2 * (1 / ${rho})`;
}
