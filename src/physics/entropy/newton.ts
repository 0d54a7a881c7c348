/** Finds the α whose moments on a lattice are given, as the minimum of the convex ∫exp(α·Φ) − α·U. */
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { BASIS, integralOf, times } from './basis.js';
import { integrate, type Lattice } from './lattice.js';

const PRODUCTS = BASIS.map((a) => BASIS.map((b) => times(a, b)));

/** The Newton decrement is about the square of the error in the moments. */
const CONVERGED = 1e-23;

/** Below this decrement full steps converge, and a line search would only see round-off. */
const QUADRATIC = 1e-8;

const inner = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, k) => sum + value * b[k], 0);

function newtonStep(monomials: Float64Array, gradient: number[]): number[] | undefined {
  const hessian = PRODUCTS.map((row) => row.map((entry) => integralOf(entry, monomials)));
  const scales = hessian.map((row, k) => 1 / Math.sqrt(row[k]));
  const scaled = hessian.map((row, i) =>
    row.map((_, j) => hessian[Math.min(i, j)][Math.max(i, j)] * (scales[i] * scales[j])),
  );
  if (!scaled.flat().every(Number.isFinite)) return undefined;
  const factors = new CholeskyDecomposition(scaled);
  if (!factors.isPositiveDefinite()) return undefined;
  const solution = factors.solve(Matrix.columnVector(gradient.map((g, k) => -g * scales[k])));
  return solution.getColumn(0).map((step, k) => step * scales[k]);
}

/** Damped Newton steps from `start`. If they do not converge, `alpha` is the best that they found. */
export function minimise(
  target: readonly number[],
  start: readonly number[],
  lattice: Lattice,
  mostSteps: number,
): { alpha: readonly number[]; converged: boolean; steps: number } {
  const objective = (alpha: readonly number[]): number =>
    integrate(alpha, lattice, 0)[0] - inner(alpha, target);
  let [alpha, previous, steps] = [start, Infinity, 0];
  while (steps++ < mostSteps) {
    const monomials = integrate(alpha, lattice);
    const gradient = BASIS.map((phi, k) => integralOf(phi, monomials) - target[k]);
    const step = newtonStep(monomials, gradient);
    if (!step) break;
    const decrement = -inner(gradient, step);
    const here = alpha;
    const moved = (share: number): number[] => here.map((value, k) => value + share * step[k]);
    if (decrement < CONVERGED || (decrement < 1e-18 && decrement > previous / 4))
      return { alpha: moved(1), converged: true, steps };
    previous = decrement;
    // Armijo's rule.
    const ceiling = monomials[0] - inner(alpha, target) + (decrement < QUADRATIC ? 1e-12 : 0);
    let share = 1;
    while (share > 1e-9 && !(objective(moved(share)) <= ceiling - 1e-4 * share * decrement))
      share /= 2;
    if (share <= 1e-9) break;
    alpha = moved(share);
  }
  return { alpha, converged: false, steps };
}
