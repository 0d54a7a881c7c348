/**
 * The elementary functions, as formulas. WebAssembly has none, and C's do not take vectors, so each
 * is a series after a reduction of range, and is the same on every backend.
 */
import {
  abs,
  add,
  binaryExponent,
  less,
  max,
  min,
  mul,
  nearest,
  select,
  twoTo,
} from './expression.js';
import type { Scalar } from './expression.js';
import type { Precision } from './machine.js';
import { math } from './math.js';

const series = (count: number, term: (k: number) => number): number[] =>
  Array.from({ length: count }, (_, k) => term(k));
const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** Σ coefficients[k] x^k */
function polynomial(x: Scalar, coefficients: readonly number[]): Scalar {
  return coefficients.reduceRight<Scalar>((sum, coefficient) => add(mul(sum, x), coefficient), 0);
}

/** For x > 0. With x = 2^e m and s = (m − 1)/(m + 1), ln x = e ln 2 + 2 artanh s. */
export function log(x: Scalar, precision: Precision = 'f64'): Scalar {
  if (typeof x === 'number') return Math.log(x);
  const e = binaryExponent(mul(x, Math.SQRT2));
  const m = mul(x, twoTo(math`-${e}`));
  const s = math`(${m} - 1) / (${m} + 1)`;
  const terms = series(precision === 'f64' ? 10 : 5, (k) => 2 / (2 * k + 1));
  return math`${e} * ${Math.LN2} + ${s} * ${polynomial(mul(s, s), terms)}`;
}

/** Beyond this, e^x leaves the range of f32. */
const LARGEST_EXPONENT = 87;

/** On symbolic values, x is first limited to ±87. */
export function exp(x: Scalar, precision: Precision = 'f64'): Scalar {
  if (typeof x === 'number') return Math.exp(x);
  const limited = max(min(x, LARGEST_EXPONENT), -LARGEST_EXPONENT);
  const n = nearest(mul(limited, Math.LOG2E));
  const terms = series(precision === 'f64' ? 14 : 8, (k) => 1 / factorial(k));
  return mul(twoTo(n), polynomial(math`${limited} - ${n} * ${Math.LN2}`, terms));
}

/** Small enough to count as nothing, and still a normal number in f32. */
export const TINY = 1e-30;

/** x^y for x ≥ 0. On symbolic values, an x below 1e-30 counts as that. */
export function pow(x: Scalar, y: Scalar, precision: Precision = 'f64'): Scalar {
  if (typeof x === 'number' && typeof y === 'number') return x ** y;
  if (y === 0 || y === 1) return y === 0 ? 1 : x;
  if (y === 0.5) return math`sqrt(${x})`;
  return exp(mul(y, log(max(x, TINY), precision)), precision);
}

/** The cosine and sine of 2π × turn, for a turn from −1/2 to 1/2, to the digits of f32. */
export function onCircle(turn: Scalar): [cos: Scalar, sin: Scalar] {
  const quarter = mul(turn, Math.PI / 2);
  const taylor = (first: number): Scalar =>
    polynomial(
      mul(quarter, quarter),
      series(6 - first, (k) => (-1) ** k / factorial(2 * k + first)),
    );
  const doubled = ([c, s]: [Scalar, Scalar]): [Scalar, Scalar] => [
    math`(${c} - ${s}) * (${c} + ${s})`,
    math`2 * ${s} * ${c}`,
  ];
  return doubled(doubled([taylor(0), mul(quarter, taylor(1))]));
}

/** e^(x²) erfc x for x ≥ 0: by its power series near zero, and else by Laplace's continued fraction. */
function scaledErfc(x: number): number {
  if (x < 1) {
    let [sum, term] = [0, (2 * x) / Math.sqrt(Math.PI)];
    for (let k = 1; k < 40; k++) [sum, term] = [sum + term, (term * 2 * x * x) / (2 * k + 1)];
    return Math.exp(x * x) - sum;
  }
  let tail = x;
  for (let k = 400; k > 0; k--) tail = x + k / 2 / tail;
  return 1 / (Math.sqrt(Math.PI) * tail);
}

/** With t = 3/(3 + x), scaledErfc(x)/t is smooth on [0, 1]. These are its Chebyshev coefficients. */
const ERFC_TERMS = series(22, (k) => {
  const angles = series(32, (node) => (Math.PI * (node + 0.5)) / 32);
  const values = angles.map((angle) => {
    const t = (1 + Math.cos(angle)) / 2;
    return (scaledErfc(3 / t - 3) / t) * Math.cos(k * angle);
  });
  return values.reduce((a, b) => a + b) / (k === 0 ? 32 : 16);
});

/** 1 − erf x, with a small relative error far into its tail. */
export function erfc(x: Scalar): Scalar {
  const t = math`3 / (3 + ${abs(x)})`;
  const twice = math`4 * ${t} - 2`;
  // Clenshaw's recurrence.
  const [last, before] = ERFC_TERMS.slice(1).reduceRight<Scalar[]>(
    ([b1, b2], term) => [math`${twice} * ${b1} + (${term} - ${b2})`, b1],
    [0, 0],
  );
  const tail = math`${t} * ${exp(math`-${x}^2`)} * (${twice} * ${last} / 2 - ${before} + ${ERFC_TERMS[0]})`;
  return select(less(x, 0), math`2 - ${tail}`, tail);
}
