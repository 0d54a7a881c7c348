import { math } from '../../kernels/math.js';
import { collisionFrequency, MONATOMIC_PRANDTL as PRANDTL, withStress } from '../../physics/gas.js';
import { gaussian } from '../../physics/moments.js';
import { meanDiagonal } from '../../physics/tensor.js';
import { remaining } from './bgk.js';
import { defineSource } from './define.js';

/**
 * Relaxation at the rate Pr ν towards a Gaussian whose stress is b = 1 − 1/Pr times the gas's own.
 * The stress then decays at ν, and the heat flux at Pr ν. As the stress decays during the step, b is
 * replaced by the value in [b, 0] that leaves it `remaining(ν dt)`, so the state stays realizable.
 */
export const esBgk = defineSource(
  { name: 'es-bgk', summary: 'Like bgk, with a Prandtl number of 2/3.' },
  ({ W, dt, order, model, gas }) => {
    const { rho, u, P } = model.toMoments(W);
    const z = math`${collisionFrequency(gas, rho, meanDiagonal(P))} * ${dt}`;
    const faster =
      order === 1 ? 1 / PRANDTL : math`(2 + ${z}) / (${PRANDTL} * (2 + ${PRANDTL} * ${z}))`;
    const b = math`(1 - ${faster}) * ${remaining(z, order)}`;
    const target = model.fromMoments(gaussian(rho, u, withStress(P, b)));
    return math`${target} + (${W} - ${target}) * ${remaining(math`${PRANDTL} * ${z}`, order)}`;
  },
);
