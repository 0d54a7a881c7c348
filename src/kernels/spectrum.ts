/** Eigenvalues, which no straight-line code can find. Compiled kernels call back here for them. */
import { createRequire } from 'node:module';
import type * as Linear from 'ml-matrix';

export const SPECTRUM_PARTS = ['lowest', 'highest', 'imaginary'] as const;

/** The most operands that a call may have: the part, and a matrix of 32 × 32. */
export const MOST_OPERANDS = 1 + 32 * 32;

let library: typeof Linear | undefined;

/** The parts of one matrix are asked for in turn, for a vector's worth of matrices at a time. */
const REMEMBERED = 32;
const recent: { entries: Float64Array; parts: number[] }[] = [];

function partsOf(entries: Float64Array): number[] {
  if (!entries.every(Number.isFinite)) return SPECTRUM_PARTS.map(() => NaN);
  library ??= createRequire(import.meta.url)('ml-matrix') as typeof Linear;
  const size = Math.round(Math.sqrt(entries.length));
  const found = new library.EigenvalueDecomposition(
    library.Matrix.from1DArray(size, size, entries),
  );
  return [
    Math.min(...found.realEigenvalues),
    Math.max(...found.realEigenvalues),
    Math.max(...found.imaginaryEigenvalues),
  ];
}

/** `operands` is a position in SPECTRUM_PARTS, and then a square matrix by rows. */
export function spectrumOf(operands: Float64Array): number {
  const entries = operands.subarray(1);
  let known = recent.findLast(
    (old) => old.entries.length === entries.length && old.entries.every((x, k) => x === entries[k]),
  );
  if (!known) {
    recent.push((known = { entries: entries.slice(), parts: partsOf(entries) }));
    if (recent.length > REMEMBERED) recent.shift();
  }
  return known.parts[operands[0]];
}
