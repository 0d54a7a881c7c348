/**
 * The eigenvalues of a small real matrix, by Francis's double-shift QR iteration. It is the project's
 * own because it runs for every cell, and libraries spend most of their time on eigenvectors.
 */

const MOST_ITERATIONS = 300;

/**
 * Applies from both sides the Householder reflection that takes `v` onto its first axis. It acts on
 * the rows and columns from `first` on, within the block from `low` to `high`. `v` is overwritten.
 */
function reflect(
  a: Float64Array,
  n: number,
  v: Float64Array,
  length: number,
  first: number,
  low: number,
  high: number,
): void {
  let squares = 0;
  for (let k = 0; k < length; k++) squares += v[k] * v[k];
  if (squares === 0) return;
  const norm = v[0] < 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
  v[0] += norm;
  const weight = 1 / (norm * v[0]);
  for (let j = Math.max(low, first - 1); j <= high; j++) {
    let sum = 0;
    for (let k = 0; k < length; k++) sum += v[k] * a[(first + k) * n + j];
    sum *= weight;
    for (let k = 0; k < length; k++) a[(first + k) * n + j] -= sum * v[k];
  }
  for (let i = low; i <= Math.min(high, first + length); i++) {
    let sum = 0;
    for (let k = 0; k < length; k++) sum += v[k] * a[i * n + first + k];
    sum *= weight;
    for (let k = 0; k < length; k++) a[i * n + first + k] -= sum * v[k];
  }
}

/** Reflects away what lies below the subdiagonal in a column, over `length` rows. */
function clearColumn(
  a: Float64Array,
  n: number,
  v: Float64Array,
  length: number,
  column: number,
  low: number,
  high: number,
): void {
  for (let k = 0; k < length; k++) v[k] = a[(column + 1 + k) * n + column];
  reflect(a, n, v, length, column + 1, low, high);
  for (let k = 1; k < length; k++) a[(column + 1 + k) * n + column] = 0;
}

/** Tells `found` each real eigenvalue, and each complex pair once. `a` is by rows, and is overwritten. */
export function eachEigenvalue(
  a: Float64Array,
  found: (real: number, imaginary: number) => void,
): void {
  const n = Math.round(Math.sqrt(a.length));
  const v = new Float64Array(Math.max(n, 3));
  const at = (i: number, j: number): number => a[i * n + j];
  for (let column = 0; column < n - 2; column++)
    clearColumn(a, n, v, n - 1 - column, column, 0, n - 1);
  let size = 0;
  for (let k = 0; k < a.length; k++) size = Math.max(size, Math.abs(a[k]));

  for (let high = n - 1, tries = 0; high >= 0;) {
    // A repeated eigenvalue may stall at round-off, so the test slowly eases.
    const negligible = Number.EPSILON * size * (tries < 30 ? 1 : 1.1 ** (tries - 30));
    let low = high;
    while (low > 0 && Math.abs(at(low, low - 1)) > negligible) low--;
    if (low === high) {
      found(at(high, high), 0);
      high--;
      tries = 0;
      continue;
    }
    let mean = (at(high - 1, high - 1) + at(high, high)) / 2;
    let discriminant = (at(high, high) - mean) ** 2 + at(high, high - 1) * at(high - 1, high);
    if (low === high - 1) {
      const root = Math.sqrt(Math.abs(discriminant));
      found(discriminant < 0 ? mean : mean - root, discriminant < 0 ? root : 0);
      if (discriminant >= 0) found(mean + root, 0);
      high -= 2;
      tries = 0;
      continue;
    }
    if (++tries > MOST_ITERATIONS) return found(NaN, NaN);
    // Any other shift breaks a cycle. A spectrum that is symmetric about its mean would cause one.
    if (tries % 8 === 0) mean += Math.abs(at(high, high - 1)) + Math.abs(at(high - 1, high - 2));
    if (tries % 8 === 0) discriminant /= 2;
    // The first column of (A − mean)² − discriminant, whose roots are the shifts.
    const [top, below] = [at(low, low) - mean, at(low + 1, low)];
    v[0] = top * top - discriminant + at(low, low + 1) * below;
    v[1] = below * (top + at(low + 1, low + 1) - mean);
    v[2] = below * at(low + 2, low + 1);
    reflect(a, n, v, 3, low, low, high);
    for (let column = low; column < high - 1; column++)
      clearColumn(a, n, v, Math.min(3, high - column), column, low, high);
  }
}
