/**
 * The operations of the expression graph and their meaning, which every backend must match.
 * Conditions are 1 or 0 here.
 */
export const operations = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  neg: (a: number): number => -a,
  abs: (a: number): number => Math.abs(a),
  sqrt: (a: number): number => Math.sqrt(a),
  // Its operand, rounded: no backend may fuse it into a later operation.
  keep: (a: number): number => a,
  // Ties go to the even neighbour, as on every processor.
  nearest: (a: number): number => a + 1.5 * 2 ** 52 - 1.5 * 2 ** 52,
  // ⌊log₂ a⌋ of a positive number, and 2^a of a whole one.
  binaryExponent: (a: number): number => {
    const guess = Math.floor(Math.log2(a));
    return 2 ** guess > a ? guess - 1 : guess;
  },
  twoTo: (a: number): number => 2 ** a,
  // One instruction on every processor, unlike Math.min; which side a NaN takes is unspecified.
  min: (a: number, b: number): number => (b < a ? b : a),
  max: (a: number, b: number): number => (a < b ? b : a),
  less: (a: number, b: number): number => (a < b ? 1 : 0),
  finite: (a: number): number => (Number.isFinite(a) ? 1 : 0),
  and: (a: number, b: number): number => (a && b ? 1 : 0),
  or: (a: number, b: number): number => (a || b ? 1 : 0),
  not: (a: number): number => (a ? 0 : 1),
  select: (condition: number, a: number, b: number): number => (condition ? a : b),
};

export type Operation = keyof typeof operations;

export const commutative: ReadonlySet<Operation> = new Set([
  'add',
  'mul',
  'min',
  'max',
  'and',
  'or',
]);
