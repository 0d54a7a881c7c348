/** The `math` template: formulas in their usual spelling, over scalars and vectors. */
import { abs, add, div, max, min, mul, neg, sqrt, sub } from './expression.js';
import type { Scalar, Vector } from './expression.js';
import { parseFormula, type Language } from './formula.js';

type Formula = (values: Vector) => Scalar;

/** A whole, non-negative power. */
export function power(base: Scalar, exponent: number): Scalar {
  if (exponent <= 1) return exponent === 1 ? base : 1;
  const half = power(base, Math.floor(exponent / 2));
  return mul(half, half, exponent % 2 === 1 ? base : 1);
}

const LANGUAGE: Language<Scalar, Vector> = {
  number: (value) => value,
  name: (name) => (/^\$\d/.test(name) ? (values) => values[Number(name.slice(1))] : undefined),
  negate: neg,
  operators: {
    '+': add,
    '-': sub,
    '*': mul,
    '/': div,
    '^'(base, exponent) {
      if (typeof exponent === 'number' && Number.isInteger(exponent) && exponent >= 0)
        return power(base, exponent);
      throw new RangeError('"^" takes a whole number that is not negative. Use pow(x, y).');
    },
  },
  functions: {
    abs: [1, 1, abs],
    sqrt: [1, 1, sqrt],
    min: [2, Infinity, min],
    max: [2, Infinity, max],
  },
};

function parse(pieces: readonly string[]): Formula {
  try {
    return parseFormula(
      pieces.reduce((joined, piece, index) => `${joined}$${index - 1} ${piece}`),
      LANGUAGE,
    );
  } catch (cause) {
    throw new SyntaxError(`math\`${pieces.join('${…}')}\`: ${(cause as Error).message}`, { cause });
  }
}

const parsed = new WeakMap<TemplateStringsArray, Formula>();

/**
 * Evaluates a formula with `+ - * /`, whole powers `^`, `abs`, `sqrt`, `min` and `max`.
 * If any value is a vector, the formula applies to each component and gives a vector.
 */
export function math(pieces: TemplateStringsArray, ...values: Scalar[]): Scalar;
export function math(pieces: TemplateStringsArray, ...values: (Scalar | Vector)[]): Vector;
export function math(
  pieces: TemplateStringsArray,
  ...values: (Scalar | Vector)[]
): Scalar | Vector {
  const formula = parsed.get(pieces) ?? parse(pieces);
  parsed.set(pieces, formula);

  const isVector = (value: Scalar | Vector): value is Vector => Array.isArray(value);
  const vectors = values.filter(isVector);
  if (vectors.length === 0) return formula(values as Vector);
  if (vectors.some((vector) => vector.length !== vectors[0].length)) {
    const lengths = vectors.map((vector) => vector.length).join(', ');
    throw new RangeError(`math\`${pieces.join('${…}')}\`: vectors differ in length (${lengths})`);
  }
  return vectors[0].map((_, k) => formula(values.map((v) => (isVector(v) ? v[k] : v))));
}
