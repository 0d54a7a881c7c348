/** Random straight-line programs, for testing the kernel compiler. */
import fc from 'fast-check';
import { exp, log } from '../../src/kernels/elementary.js';
import * as ops from '../../src/kernels/expression.js';
import { between } from './states.js';

/** Every operation, in forms that stay finite. */
const formulas = {
  add: (a, b) => ops.add(a, b),
  sub: (a, b) => ops.sub(a, b),
  mul: (a, b) => ops.mul(a, b),
  div: (a, b) => ops.div(a, ops.add(1, ops.abs(b))),
  neg: (a) => ops.neg(a),
  sqrt: (a) => ops.sqrt(ops.add(1, ops.abs(a))),
  log: (a) => log(ops.add(1, ops.abs(a))),
  exp: (a) => exp(ops.neg(ops.abs(a))),
  min: (a, b) => ops.min(a, b),
  max: (a, b) => ops.max(a, b),
  select: (a, b, c) => ops.select(ops.or(ops.less(a, b), ops.not(ops.greater(c, 1))), b, c),
  usually: (a, b, c) => ops.usually(ops.and(ops.less(a, 2.5), ops.less(-2.5, b)), b, c),
};

/** Each instruction picks its operands from three inputs, some constants, and earlier results. */
export const programs = fc
  .array(fc.tuple(fc.constantFrom(...Object.keys(formulas)), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 2,
    maxLength: 14,
    size: 'max',
  })
  .map((instructions) => (given) => {
    const values = [0, 1, -1, 2, 0.5, ...given, ...given];
    for (const [name, ...picks] of instructions) {
      values.push(formulas[name](...picks.map((pick) => values.at(-1 - (pick % values.length)))));
    }
    return values.slice(-2);
  });
export const numbers = (count) => fc.array(between(-3, 3), { minLength: count, maxLength: count });
