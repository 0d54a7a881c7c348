/** The `math` template: formulas in their usual spelling, over scalars and vectors. */
import { abs, add, div, max, min, mul, neg, sqrt, sub } from './expression.js';
import type { Scalar, Vector } from './expression.js';

type Formula = (values: Vector) => Scalar;

const functions = new Map<string, (first: Scalar, ...rest: Scalar[]) => Scalar>(
  Object.entries({ abs, sqrt, min, max }),
);
const infix: Record<string, (a: Scalar, b: Scalar) => Scalar> = {
  '+': add,
  '-': sub,
  '*': mul,
  '/': div,
};

/** A whole, non-negative power. */
export function power(base: Scalar, exponent: number): Scalar {
  if (exponent <= 1) return exponent === 1 ? base : 1;
  const half = power(base, Math.floor(exponent / 2));
  return mul(half, half, exponent % 2 === 1 ? base : 1);
}

function parse(pieces: readonly string[]): Formula {
  const text = pieces.reduce((joined, piece, index) => `${joined}$${index - 1} ${piece}`);
  const tokens = text.match(/\$\d+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\S/gi) ?? [];
  let position = 0;

  function fail(expected: string): never {
    const found = (tokens[position] ?? 'the end').replace(/^\$\d+/, 'a value');
    throw new SyntaxError(`math\`${pieces.join('${…}')}\`: expected ${expected}, found ${found}`);
  }
  function accept(token: string): boolean {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  }
  function expect(token: string): void {
    if (!accept(token)) fail(`"${token}"`);
  }

  function atom(): Formula {
    const token = tokens[position] ?? '';
    const call = functions.get(token);
    if (call) {
      position++;
      expect('(');
      const parts = [sum()];
      while ((call === min || call === max) && accept(',')) parts.push(sum());
      expect(')');
      return (values) => call(...(parts.map((part) => part(values)) as [Scalar]));
    }
    if (accept('(')) {
      const inner = sum();
      expect(')');
      return inner;
    }
    if (!/^[$.]?\d/.test(token)) fail('a value');
    position++;
    return token.startsWith('$') ? (values) => values[Number(token.slice(1))] : () => Number(token);
  }
  function factor(): Formula {
    if (accept('-')) {
      const operand = factor();
      return (values) => neg(operand(values));
    }
    const base = atom();
    if (!accept('^')) return base;
    if (!/^\d+$/.test(tokens[position] ?? '')) fail('a whole number after "^"');
    const exponent = Number(tokens[position++]);
    return (values) => power(base(values), exponent);
  }
  function chain(operators: string[], operand: () => Formula): Formula {
    let formula = operand();
    while (operators.includes(tokens[position])) {
      const [left, combine, right] = [formula, infix[tokens[position++]], operand()];
      formula = (values) => combine(left(values), right(values));
    }
    return formula;
  }
  function sum(): Formula {
    return chain(['+', '-'], () => chain(['*', '/'], factor));
  }

  const formula = sum();
  if (position < tokens.length) fail('an operator');
  return formula;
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
