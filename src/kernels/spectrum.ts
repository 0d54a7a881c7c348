/** Eigenvalues, which no straight-line code can find. Compiled kernels call back here for them. */
import { eachEigenvalue } from './eigenvalues.js';

export const SPECTRUM_PARTS = ['lowest', 'highest', 'imaginary'] as const;

/** The most operands that a call may have: the part, and a matrix of 32 × 32. */
export const MOST_OPERANDS = 1 + 32 * 32;

/** The parts of one matrix are asked for in turn, for a vector's worth of matrices at a time. */
const REMEMBERED = 32;
const recent: { operands: Float64Array; parts: number[] }[] = [];

function partsOf(entries: Float64Array): number[] {
  for (let k = 0; k < entries.length; k++)
    if (!Number.isFinite(entries[k])) return SPECTRUM_PARTS.map(() => NaN);
  const parts = [Infinity, -Infinity, 0];
  eachEigenvalue(entries, (real, imaginary) => {
    parts[0] = Math.min(parts[0], real);
    parts[1] = Math.max(parts[1], real);
    parts[2] = Math.max(parts[2], imaginary);
  });
  return parts;
}

function sameMatrix(a: Float64Array, b: Float64Array): boolean {
  for (let k = a.length - 1; k > 0; k--) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}

/** `operands` is a position in SPECTRUM_PARTS, and then a square matrix by rows. */
export function spectrumOf(operands: Float64Array): number {
  let known = recent.findLast((old) => sameMatrix(old.operands, operands));
  if (!known) {
    recent.push((known = { operands: operands.slice(), parts: partsOf(operands.slice(1)) }));
    if (recent.length > REMEMBERED) recent.shift();
  }
  return known.parts[operands[0]];
}
