/** The operations of the expression graph, in WGSL. */
import type { Operation } from '../operations.js';
import { bitsOf } from '../procedure/code.js';
import { COMMON_FORMULAS, type Formulas } from '../procedure/print.js';

export const FORMULAS = {
  ...COMMON_FORMULAS,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  nearest: (a) => `round(${a})`,
  binaryExponent: (a) => `f32(i32(bitcast<u32>(${a}) >> 23u) - 127)`,
  twoTo: (a) => `bitcast<f32>(u32(i32(${a}) + 127) << 23u)`,
  // By its bits, since a shader compiler may assume that no value is NaN.
  finite: (a) => `(bitcast<u32>(${a}) & 0x7f800000u) != 0x7f800000u`,
  select: (condition, a, b) => `select(${b}, ${a}, ${condition})`,
} satisfies Formulas<Operation>;

/** WGSL refuses a constant that is not finite, so such a one is made with `zero`, a run-time value. */
export function literal(value: number, zero: string): string {
  const late = Number.isFinite(Math.fround(value)) ? '' : ` | ${zero}`;
  return `bitcast<f32>(${bitsOf({ type: 'real', value })}u${late})`;
}
