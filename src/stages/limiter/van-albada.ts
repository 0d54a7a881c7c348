import { greater, select } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { defineLimiter } from './define.js';

/** ab (a + b) / (a² + b²) where the differences agree in sign, and zero at an extremum. */
export const vanAlbada = defineLimiter(
  { name: 'van-albada', summary: 'MUSCL with the symmetric van Albada limiter: second order.' },
  ({ near: a, far: b }) => {
    // a² + b² is written so that a and b enter alike, also where a backend fuses multiply and add.
    const [sum, product] = [math`${a} + ${b}`, math`${a} * ${b}`];
    return select(greater(product, 0), math`${product} * ${sum} / (${sum}^2 - 2 * ${product})`, 0);
  },
);
