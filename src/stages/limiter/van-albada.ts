import { greater, mul, select } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { defineLimiter } from './define.js';

/** ab (a + b) / (a² + b²) where the differences agree in sign, and zero at an extremum. */
export const vanAlbada = defineLimiter(
  { name: 'van-albada', summary: 'MUSCL with the symmetric van Albada limiter: second order.' },
  ({ near: a, far: b }) =>
    select(greater(mul(a, b), 0), math`${a} * ${b} * (${a} + ${b}) / (${a}^2 + ${b}^2)`, 0),
);
