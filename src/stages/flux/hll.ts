import { max, min, type Scalar } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { defineFlux, type FluxInput } from './define.js';

/** Davis's bounds on the waves that leave a face. */
export const outerWaves = ({ left, right }: FluxInput): [Scalar, Scalar] => [
  min(left.minWave, right.minWave),
  max(left.maxWave, right.maxWave),
];

/** F = (b F_L − a F_R + a b (U_R − U_L)) / (b − a), for the outermost waves a ≤ 0 ≤ b. */
export const hll = defineFlux(
  { name: 'hll', summary: 'Harten, Lax and van Leer: one state between the outermost waves.' },
  (face) => {
    const { left, right } = face;
    const [slowest, fastest] = outerWaves(face);
    const [a, b] = [min(slowest, 0), max(fastest, 0)];
    return math`(${b} * ${left.F} - ${a} * ${right.F} + ${a} * ${b} * (${right.U} - ${left.U})) * (1 / (${b} - ${a}))`;
  },
);
