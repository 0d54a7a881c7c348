import { z } from 'zod';
import { math } from '../../kernels/math.js';
import { wavesBetween } from '../../physics/models/waves.js';
import { defineWaves } from './define.js';

export const estimate = defineWaves(
  {
    name: 'estimate',
    summary: "The model's own formula, with its spread about the gas velocity times a factor.",
    options: { factor: z.number().positive().default(1) },
  },
  ({ model, W, axis }, { factor }) => {
    const own = model.waveSpeeds(W, axis);
    if (factor === 1) return own;
    const u = model.toMoments(W).u[axis];
    const [min, max] = math`${u} + ${factor} * (${[own.min, own.max]} - ${u})`;
    return wavesBetween(min, max);
  },
);
