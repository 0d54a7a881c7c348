import { math } from '../../kernels/math.js';
import { collisionFrequency } from '../../physics/gas.js';
import { imaginarySpeed } from '../../physics/jacobian.js';
import { meanDiagonal } from '../../physics/tensor.js';
import { positive } from '../../schemas/options.js';
import { defineDissipation } from './define.js';

/**
 * Where a wave speed has the imaginary part b, a ripple of wavenumber k grows at bk, so the finer the
 * grid, the faster. With a diffusivity ε it grows at bk − εk² ≤ b²/4ε. This holds that to the collision
 * frequency or, in a gas without collisions, to the growth of the longest wave that the domain holds.
 */
export const complexWaves = defineDissipation(
  {
    name: 'complex-waves',
    summary:
      'Diffusion where wave speeds are complex, sized by their imaginary part. Zero elsewhere.',
    options: { strength: positive.default(1) },
  },
  ({ model, W, axis, gas, extent }, { strength }) => {
    const { rho, P } = model.toMoments(W);
    const b = imaginarySpeed(model, W, axis);
    const frequency = collisionFrequency(gas, rho, meanDiagonal(P));
    return math`${strength} * ${b}^2 / (4 * max(${frequency}, ${(2 * Math.PI) / extent} * ${b}))`;
  },
);
