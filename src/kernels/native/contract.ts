/**
 * The choices that change how a program rounds. The compiler is not left to make them, because its
 * choice depends on the order of operands, and that would break mirror symmetry.
 */
import type { Program } from '../program.js';

/** ±(a × b) ± addend, with one rounding. */
export interface FusedSum {
  product: number;
  factors: number[];
  addend: number;
  negateProduct: boolean;
  negateAddend: boolean;
}

/** By the position of the sum. A product fuses if nothing else uses it. */
export function fusedSums({ instructions, outputs }: Program): Map<number, FusedSum> {
  const uses = instructions.map(() => 0);
  const operandsOf = instructions.map((entry) => ('operands' in entry ? entry.operands : []));
  for (const position of [...operandsOf.flat(), ...outputs]) uses[position]++;

  const fused = new Map<number, FusedSum>();
  instructions.forEach(({ operation }, position) => {
    if (operation !== 'add' && operation !== 'sub') return;
    const terms = operandsOf[position];
    const k = terms.findLastIndex(
      (term) => instructions[term].operation === 'mul' && uses[term] === 1,
    );
    if (k < 0) return;
    fused.set(position, {
      product: terms[k],
      factors: operandsOf[terms[k]],
      addend: terms[1 - k],
      negateProduct: operation === 'sub' && k === 1,
      negateAddend: operation === 'sub' && k === 0,
    });
  });
  return fused;
}

/**
 * The divisions to do by Newton's method. AVX-512 multiplies thirty times as fast as it divides, so
 * the divider is left only what it can finish in time: the square roots, or else every other division.
 */
export function newtonDivisions({ instructions }: Program): Set<number> {
  const all = (wanted: string): number[] =>
    instructions.flatMap(({ operation }, position) => (operation === wanted ? [position] : []));
  return new Set(all('div').filter((_, k) => all('sqrt').length > 1 || k % 2 === 1));
}
