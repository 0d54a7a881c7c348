/**
 * Symbolic arithmetic. Each function here computes at once on numbers, and builds a graph node on
 * symbolic values, so one formula serves the host and every backend. Zeros and ones fold away.
 */
import { operations, type Operation } from './operations.js';
import { SPECTRUM_PARTS, spectrumOf } from './spectrum.js';

/** A node of the expression graph. `Type` tells real values from conditions. */
export class Expression<Type = number> {
  declare private readonly type: Type;

  constructor(
    readonly operation: Operation | 'input' | 'usually' | 'spectrum',
    readonly operands: readonly Operand[],
  ) {}

  valueOf(): never {
    throw new TypeError(
      'a JavaScript operator was applied to a symbolic value. ' +
        'Use math`...`, or add, mul, less and select.',
    );
  }
}

export type Scalar = number | Expression<number>;
export type Condition = boolean | Expression<boolean>;
export type Vector = readonly Scalar[];
export type Operand = Scalar | Condition;

/** A value that is known only when the compiled code runs. */
export function input(): Expression {
  return new Expression('input', []);
}

export function inputs(count: number): Expression[] {
  return Array.from({ length: count }, input);
}

/** The inputs that these values depend on. */
export function inputsOf(values: readonly Operand[]): Expression[] {
  const nodes = new Set(values);
  // A set's iterator also visits what is added to it on the way.
  for (const node of nodes)
    if (node instanceof Expression) node.operands.forEach((o) => nodes.add(o));
  return [...nodes].filter(
    (node): node is Expression => node instanceof Expression && node.operation === 'input',
  );
}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'number' || value instanceof Expression;
}

function apply(operation: Operation, ...operands: Scalar[]): Scalar {
  for (const operand of operands) {
    if (!isScalar(operand)) {
      throw new TypeError(`${operation} takes numbers or symbolic values, not ${String(operand)}`);
    }
  }
  if (operands.some((operand) => operand instanceof Expression)) {
    return new Expression(operation, operands);
  }
  const [a, b] = operands as number[];
  return operations[operation](a, b, 0);
}

/** x, if the value is the node -x. Signs are moved outwards until an add or sub absorbs them. */
function negated(value: Scalar): Scalar | undefined {
  return value instanceof Expression && value.operation === 'neg'
    ? (value.operands[0] as Scalar)
    : undefined;
}

const symbolic = (a: Scalar, b: Scalar): boolean =>
  a instanceof Expression || b instanceof Expression;

export function neg(a: Scalar): Scalar {
  return a === 0 ? 0 : (negated(a) ?? apply('neg', a));
}

function addPair(a: Scalar, b: Scalar): Scalar {
  if (symbolic(a, b)) {
    if (a === 0 || b === 0) return a === 0 ? b : a;
    const [minusA, minusB] = [negated(a), negated(b)];
    if (minusB !== undefined) return sub(a, minusB);
    if (minusA !== undefined) return sub(b, minusA);
  }
  return apply('add', a, b);
}

export function add(...terms: Scalar[]): Scalar {
  return terms.length === 0 ? 0 : terms.reduce(addPair);
}

export function sub(a: Scalar, b: Scalar): Scalar {
  if (symbolic(a, b)) {
    if (a === b) return 0;
    if (a === 0 || b === 0) return a === 0 ? neg(b) : a;
    const [minusA, minusB] = [negated(a), negated(b)];
    if (minusB !== undefined) return add(a, minusB);
    if (minusA !== undefined) return neg(add(minusA, b));
  }
  return apply('sub', a, b);
}

/** (x c) k = x (c k), for constants c and k. It is exact if k is a power of two. */
function rescaled(product: Scalar, k: Scalar): Scalar | undefined {
  if (typeof k !== 'number' || !Number.isInteger(Math.log2(Math.abs(k)))) return undefined;
  if (!(product instanceof Expression) || product.operation !== 'mul') return undefined;
  const [a, b] = product.operands as Vector;
  if (typeof a === 'number') return mul(a * k, b);
  return typeof b === 'number' ? mul(a, b * k) : undefined;
}

function mulPair(a: Scalar, b: Scalar): Scalar {
  if (symbolic(a, b)) {
    if (a === 0 || b === 0) return 0;
    if (a === 1 || b === 1) return a === 1 ? b : a;
    if (a === -1 || b === -1) return neg(a === -1 ? b : a);
    const [minusA, minusB] = [negated(a), negated(b)];
    if (minusA !== undefined) return neg(mul(minusA, b));
    if (minusB !== undefined) return neg(mul(a, minusB));
    const merged = rescaled(a, b) ?? rescaled(b, a);
    if (merged !== undefined) return merged;
  }
  return apply('mul', a, b);
}

export function mul(...factors: Scalar[]): Scalar {
  return factors.length === 0 ? 1 : factors.reduce(mulPair);
}

export function div(a: Scalar, b: Scalar): Scalar {
  if (symbolic(a, b)) {
    if (a === 0) return 0;
    if (typeof b === 'number') return mul(a, 1 / b);
  }
  return apply('div', a, b);
}

export function abs(a: Scalar): Scalar {
  return apply('abs', negated(a) ?? a);
}

export function sqrt(a: Scalar): Scalar {
  return apply('sqrt', a);
}

/** The nearest whole number, within ±2²². */
export function nearest(a: Scalar): Scalar {
  return apply('nearest', a);
}

export function binaryExponent(a: Scalar): Scalar {
  return apply('binaryExponent', a);
}

export function twoTo(a: Scalar): Scalar {
  return apply('twoTo', a);
}

/** The same value, which a backend must round before it uses it: no fused multiply-add spans it. */
export function rounded(a: Scalar): Scalar {
  return apply('keep', a);
}

export function min(first: Scalar, ...rest: Scalar[]): Scalar {
  return rest.reduce((a, b) => (a === b ? a : apply('min', a, b)), first);
}

export function max(first: Scalar, ...rest: Scalar[]): Scalar {
  return rest.reduce((a, b) => (a === b ? a : apply('max', a, b)), first);
}

/** Of a square matrix's eigenvalues: the extreme real parts, and the largest imaginary one. */
export function spectrum(
  matrix: readonly Vector[],
): Record<(typeof SPECTRUM_PARTS)[number], Scalar> {
  const entries = matrix.flat();
  const [lowest, highest, imaginary] = SPECTRUM_PARTS.map((_, part) =>
    entries.every((entry) => typeof entry === 'number')
      ? spectrumOf(Float64Array.of(part, ...entries))
      : new Expression('spectrum', [part, ...entries]),
  );
  return { lowest, highest, imaginary };
}

/** The conditions that nothing has used yet, each with an error made where it was. */
let untested: Map<Condition, Error> | undefined;

function made(condition: Expression<boolean>): Condition {
  untested?.set(condition, new Error());
  return condition;
}

export function markUsed(condition: Condition): void {
  untested?.delete(condition);
}

/** JavaScript's `if` takes any object for true, and cannot be caught at it. A forgotten condition betrays it. */
export function unusedConditions<Result>(formula: () => Result): {
  result: Result;
  unused: Error[];
} {
  const outer = untested;
  const own = (untested = new Map<Condition, Error>());
  try {
    return { result: formula(), unused: [...own.values()] };
  } finally {
    untested = outer;
  }
}

/** a < b; false if either is NaN. */
export function less(a: Scalar, b: Scalar): Condition {
  const result = apply('less', a, b);
  return typeof result === 'number' ? result === 1 : made(new Expression('less', [a, b]));
}

export function greater(a: Scalar, b: Scalar): Condition {
  return less(b, a);
}

export function isFinite(a: Scalar): Condition {
  return typeof a === 'number' ? Number.isFinite(a) : made(new Expression('finite', [a]));
}

function connect(operation: 'and' | 'or', conditions: Condition[]): Condition {
  conditions.forEach(markUsed);
  const neutral = operation === 'and';
  if (conditions.includes(!neutral)) return !neutral;
  const open = conditions.filter((condition) => condition !== neutral);
  if (open.length === 0) return neutral;
  return made(open.reduce((a, b) => new Expression(operation, [a, b])) as Expression<boolean>);
}

export function and(...conditions: Condition[]): Condition {
  return connect('and', conditions);
}

export function or(...conditions: Condition[]): Condition {
  return connect('or', conditions);
}

export function not(condition: Condition): Condition {
  markUsed(condition);
  return typeof condition === 'boolean' ? !condition : made(new Expression('not', [condition]));
}

/** The symbolic `condition ? a : b`. Both sides are computed; a NaN on the other side is harmless. */
export function select(condition: Condition, a: Scalar, b: Scalar): Scalar {
  markUsed(condition);
  if (typeof condition === 'boolean') return condition ? a : b;
  return a === b ? a : new Expression('select', [condition, a, b]);
}

/**
 * `select`, for a condition that nearly always holds. A backend may test it first, and then run code
 * in which the choice is already made, so that the test and the formula share their terms.
 */
export function usually(condition: Condition, a: Scalar, b: Scalar): Scalar {
  markUsed(condition);
  if (typeof condition === 'boolean' || a === b) return select(condition, a, b);
  return new Expression('usually', [condition, a, b]);
}
