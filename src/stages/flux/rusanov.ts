import { max } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { defineFlux } from './define.js';

/** F = (F_L + F_R)/2 − s (U_R − U_L)/2, with s the fastest wave on either side. */
export const rusanov = defineFlux(
  { name: 'rusanov', summary: 'Local Lax-Friedrichs flux.' },
  ({ left, right }) => {
    const s = max(left.fastestWave, right.fastestWave);
    return math`(${left.F} + ${right.F} - ${s} * (${right.U} - ${left.U})) / 2`;
  },
);
