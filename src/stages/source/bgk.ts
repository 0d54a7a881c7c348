import type { Scalar } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { collisionFrequency } from '../../physics/gas.js';
import { maxwellian } from '../../physics/moments.js';
import { meanDiagonal } from '../../physics/tensor.js';
import { defineSource } from './define.js';

/**
 * What is left of a decay exp(−z). Both forms are positive for any z and vanish when it is stiff.
 * The first is backward Euler, whose steady state is free of dt.
 */
export function remaining(z: Scalar, order: 1 | 2): Scalar {
  return order === 1 ? math`1 / (1 + ${z})` : math`1 / (1 + ${z} + ${z}^2 / 2)`;
}

/** dW/dt = −ν (W − W_eq). Collisions keep ρ, u and p, and so ν and W_eq. */
export const bgk = defineSource(
  { name: 'bgk', summary: 'Relaxation to the local Maxwellian at the hard-sphere frequency.' },
  ({ W, dt, order, model, gas }) => {
    const { rho, u, P } = model.toMoments(W);
    const p = meanDiagonal(P);
    const equilibrium = model.fromMoments(maxwellian(rho, u, p));
    const left = remaining(math`${collisionFrequency(gas, rho, p)} * ${dt}`, order);
    return math`${equilibrium} + (${W} - ${equilibrium}) * ${left}`;
  },
);
