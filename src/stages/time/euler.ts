import { math } from '../../kernels/math.js';
import { defineTime } from './define.js';

/** U ← U + dt dU/dt */
export const forwardEuler = defineTime(
  { name: 'euler', summary: 'Forward Euler: first order in time.' },
  ({ W, rate, dt, model }) => model.addConserved(W, math`${dt} * ${rate}`),
);
