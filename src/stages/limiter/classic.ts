/** The piecewise limiters. Each is written for two positive differences. */
import { abs, greater, less, mul, neg, select, type Scalar } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { defineLimiter, type LimiterInput } from './define.js';

/** Extends a formula to negative differences by oddness, and gives zero at an extremum. */
const monotone =
  (formula: (near: Scalar, far: Scalar) => Scalar) =>
  ({ near, far }: LimiterInput): Scalar => {
    const size = formula(abs(near), abs(far));
    return select(greater(mul(near, far), 0), select(less(near, 0), neg(size), size), 0);
  };

export const minmod = defineLimiter(
  { name: 'minmod', summary: 'The smaller difference: the most diffusive second-order limiter.' },
  monotone((a, b) => math`min(${a}, ${b})`),
);

export const vanLeer = defineLimiter(
  { name: 'van-leer', summary: 'The harmonic mean of the two differences.' },
  monotone((a, b) => math`2 * (${a} * ${b}) / (${a} + ${b})`),
);

export const mc = defineLimiter(
  { name: 'mc', summary: 'The central difference, kept within twice each one-sided one.' },
  monotone((a, b) => math`min((${a} + ${b}) / 2, 2 * min(${a}, ${b}))`),
);

export const superbee = defineLimiter(
  { name: 'superbee', summary: 'The steepest second-order limiter. It squares smooth waves.' },
  monotone((a, b) => math`min(max(${a}, ${b}), 2 * min(${a}, ${b}))`),
);

/** (2 near + far)/3 gives the face value of the parabola through three cell means. */
export const koren = defineLimiter(
  {
    name: 'koren',
    summary: 'Third order where the solution is smooth and monotone.',
    breaks: { symmetry: 'third order weighs the nearer difference more' },
  },
  monotone((near, far) => math`min((2 * ${near} + ${far}) / 3, 2 * min(${near}, ${far}))`),
);
