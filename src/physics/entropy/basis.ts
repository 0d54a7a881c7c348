/** The generating functions Φ = (1, c_i, c_i c_j, c_i c², c⁴), in the order of the fourteen moments. */
import { AXES } from '../tensor.js';

/** The largest power in a product of two generating functions. */
export const DEGREE = 8;
export const POWERS = DEGREE + 1;

/** c_x^a c_y^b c_z^c is numbered (a × 9 + b) × 9 + c, so multiplying monomials adds their numbers. */
export const MONOMIAL_OF = [POWERS ** 2, POWERS, 1];

/** A sum of monomials, in which one may repeat. */
export type Polynomial = readonly number[];

export const times = (...factors: Polynomial[]): Polynomial =>
  factors.reduce((a, b) => a.flatMap((x) => b.map((y) => x + y)), [0]);

const component = (i: number): Polynomial => [MONOMIAL_OF[i]];
const SQUARE = MONOMIAL_OF.map((monomial) => 2 * monomial);

/** The product of these components of c, and of c² this many times. */
export const product = (components: readonly number[], squares = 0): Polynomial =>
  times(...components.map(component), ...new Array<Polynomial>(squares).fill(SQUARE));

export const BASIS: readonly Polynomial[] = [
  product([]),
  ...AXES.map((i) => product([i])),
  ...AXES.flatMap((i) => AXES.slice(i).map((j) => product([i, j]))),
  ...AXES.map((i) => product([i], 1)),
  product([], 2),
];

/** Its integral, from those of the monomials. */
export const integralOf = (polynomial: Polynomial, monomials: Float64Array): number =>
  polynomial.reduce((sum, monomial) => sum + monomials[monomial], 0);

/** α·Φ at a given c_x and c_y, as the coefficients of c_z⁰ to c_z⁴. */
export function exponentAlongZ(alpha: readonly number[], x: number, y: number): number[] {
  const [one, ax, ay, az, xx, xy, xz, yy, yz, zz, qx, qy, qz, r] = alpha;
  const [square, skew] = [x * x + y * y, qx * x + qy * y];
  return [
    one + ax * x + ay * y + xx * x * x + xy * x * y + yy * y * y + (skew + r * square) * square,
    az + xz * x + yz * y + qz * square,
    zz + skew + 2 * r * square,
    qz,
    r,
  ];
}

export function exponentAt(alpha: readonly number[], [x, y, z]: readonly number[]): number {
  return exponentAlongZ(alpha, x, y).reduceRight((sum, coefficient) => sum * z + coefficient);
}
