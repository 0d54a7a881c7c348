import { spectrum } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { comovingJacobian } from '../../physics/jacobian.js';
import { wavesBetween } from '../../physics/models/waves.js';
import { defineWaves } from './define.js';

export const exact = defineWaves(
  {
    name: 'exact',
    summary: "The extreme real parts of the flux Jacobian's eigenvalues. Slow, and CPU only.",
  },
  ({ model, W, axis }) => {
    const { lowest, highest } = spectrum(comovingJacobian(model, W, axis));
    const [min, max] = math`${model.toMoments(W).u[axis]} + ${[lowest, highest]}`;
    return wavesBetween(min, max);
  },
);
