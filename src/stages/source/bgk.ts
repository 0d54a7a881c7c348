import { math } from '../../kernels/math.js';
import { collisionFrequency } from '../../physics/gas.js';
import { maxwellian } from '../../physics/moments.js';
import { meanDiagonal } from '../../physics/tensor.js';
import { defineSource } from './define.js';

/**
 * dW/dt = −ν (W − W_eq), by backward Euler. Collisions keep ρ, u and p, and so ν and W_eq: the
 * implicit step is explicit to write, stable for any ν dt, and its steady state is free of dt.
 */
export const bgk = defineSource(
  { name: 'bgk', summary: 'Relaxation to the local Maxwellian at the hard-sphere frequency.' },
  ({ W, dt, model, gas }) => {
    const { rho, u, P } = model.toMoments(W);
    const p = meanDiagonal(P);
    const equilibrium = model.fromMoments(maxwellian(rho, u, p));
    const remaining = math`1 / (1 + ${collisionFrequency(gas, rho, p)} * ${dt})`;
    return math`${equilibrium} + (${W} - ${equilibrium}) * ${remaining}`;
  },
);
