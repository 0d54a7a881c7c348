/**
 * The exact maximum-entropy distribution of fourteen moments: f* = exp(α·Φ(c*)), in the frame of the
 * gas, with c* = (v − u)/√(p/ρ) and ∫f* = 1. It is solved for along the principal axes of P.
 */
import { EigenvalueDecomposition } from 'ml-matrix';
import { closure14 } from '../closure14.js';
import {
  gaussianRhoR,
  MOMENT_VARIABLES,
  packMoments,
  unpackMoments,
  type Moments,
} from '../moments.js';
import { CLOSING_MONOMIALS } from '../raw-moments.js';
import { pressureTensorConstraints, smallestR } from '../realizability.js';
import { transformed } from '../rotation.js';
import { AXES, meanDiagonal } from '../tensor.js';
import { BASIS, integralOf, product } from './basis.js';
import { integrate, nodeCount, refined, widened, type Lattice } from './lattice.js';
import { minimise } from './newton.js';

export type EntropyFailure = 'unrealizable' | 'junk' | 'unresolved';

export type MaximumEntropy =
  | {
      status: 'solved';
      /** Of 1, c_x, c_y, c_z, c_x², c_x c_y, c_x c_z, c_y², c_y c_z, c_z², c_x c², c_y c², c_z c² and c⁴. */
      alpha: number[];
      /** Q_ijk, R_ijkk and S_ijjkk, in units of ρ and √(p/ρ), with indices in alphabetical order. */
      closing: number[];
    }
  | { status: EntropyFailure; reason: string };

/** Scaled moments this near a Gaussian's are a Gaussian's. */
const ROUND_OFF = 1e-11;

/** The budget of one solve, in nodes: of one lattice, and visited in all. */
const [MOST_NODES, MOST_VISITS] = [4e6, 4e8];

/** The same state in its own frame, in units of its ρ and √(p/ρ). */
export function scaledMoments(moments: Moments): Moments {
  const rho = moments.rho as number;
  const speed = Math.sqrt((meanDiagonal(moments.P) as number) / rho);
  const packed = packMoments({ ...moments, u: [0, 0, 0] }) as number[];
  return unpackMoments(
    packed.map(
      (value, k) =>
        value / (rho ** MOMENT_VARIABLES[k].density * speed ** MOMENT_VARIABLES[k].speed),
    ),
  );
}

function objection(moments: Moments): string | undefined {
  if (!packMoments(moments).every(Number.isFinite)) return 'a moment is not finite';
  if (!((moments.rho as number) > 0)) return 'the density is not positive';
  if (!pressureTensorConstraints(moments.P).every(({ value }) => (value as number) > 0))
    return 'the pressure tensor is not positive definite';
  const [R, least] = [moments.R, smallestR(moments)] as number[];
  return R > least
    ? undefined
    : `R is ${R.toPrecision(4)}, and must be above ${least.toPrecision(4)}`;
}

/** Solves on a lattice, and again on a better one until no better one would change the answer. */
function solveOnAxes(
  target: readonly number[],
  gaussian: readonly number[],
  spreads: readonly number[],
): { alpha: readonly number[]; lattice: Lattice } | undefined {
  // A little of the quartic term keeps the first steps from piling gas into the box's corners.
  const cautious = gaussian.with(13, -1e-3);
  let [alpha, lattice]: [readonly number[], Lattice] = [
    cautious,
    spreads.map((spread) => ({ from: -6 * spread, to: 6 * spread, step: spread / 2 })),
  ];
  for (let visits = 0; visits < MOST_VISITS && nodeCount(lattice) < MOST_NODES;) {
    const found = minimise(target, alpha, lattice, 60);
    visits += found.steps * nodeCount(lattice);
    const better = widened(found.alpha, lattice) ?? refined(found.alpha, lattice, 1e-12);
    if (!better && found.converged)
      return found.alpha[13] < 0 ? { alpha: found.alpha, lattice } : undefined;
    if (!better && found.steps <= 60) return undefined;
    [alpha, lattice] = [found.alpha, better ?? lattice];
    // What was found may be huge on the new nodes. The way back to the start tames it.
    while (!(integrate(alpha, lattice, 4)[0] < 1.5))
      alpha = alpha.map((value, k) => 0.8 * value + 0.2 * cautious[k]);
  }
  return undefined;
}

/** A coefficient of c_x c_y stands for two entries of a symmetric tensor. */
const ENTRIES = MOMENT_VARIABLES.map(({ indices }) => (new Set(indices).size === 2 ? 2 : 1));

export function maximumEntropy(moments: Moments): MaximumEntropy {
  const wrong = objection(moments);
  if (wrong)
    return { status: 'unrealizable', reason: `no distribution has these moments: ${wrong}.` };
  const scaled = scaledMoments(moments);
  const excess = (scaled.R as number) / (gaussianRhoR(scaled.P) as number) - 1;
  const symmetric = Math.hypot(...(scaled.Q as number[])) < ROUND_OFF;
  if (symmetric && excess > ROUND_OFF)
    return {
      status: 'junk',
      reason:
        "the state lies on the Junk subspace, with no heat flux and R above a Gaussian's. There the entropy has no maximum.",
    };

  const { realEigenvalues: variances, eigenvectorMatrix } = new EigenvalueDecomposition(
    scaled.P as number[][],
    { assumeSymmetric: true },
  );
  const [toAxes, fromAxes] = [
    eigenvectorMatrix.transpose().to2DArray(),
    eigenvectorMatrix.to2DArray(),
  ];
  const spreads = variances.map(Math.sqrt);
  const gaussian = BASIS.map(() => 0).with(
    0,
    -Math.log((2 * Math.PI) ** 1.5 * spreads[0] * spreads[1] * spreads[2]),
  );
  [4, 7, 9].forEach((k, a) => (gaussian[k] = -1 / (2 * variances[a])));
  const found =
    symmetric && excess > -ROUND_OFF
      ? {
          alpha: gaussian,
          lattice: spreads.map((spread) => ({
            from: -10 * spread,
            to: 10 * spread,
            step: spread / 2,
          })),
        }
      : solveOnAxes(
          transformed(MOMENT_VARIABLES, toAxes, packMoments(scaled)) as number[],
          gaussian,
          spreads,
        );
  if (!found) {
    const sigma = closure14(scaled, 1e-300).sigma as number;
    const near =
      sigma < 0.5
        ? 'the Junk subspace, where a faint peak lies very far out'
        : 'the realizability boundary, where the distribution is very narrow';
    return {
      status: 'unresolved',
      reason: `with σ = ${sigma.toPrecision(3)} the state is too near ${near}.`,
    };
  }

  const asTensors = found.alpha.map((value, k) => value / ENTRIES[k]);
  const monomials = integrate(found.alpha, found.lattice, 5);
  /** The integral of these components of c along x, y and z, from those along the principal axes. */
  const turned = ([i, ...rest]: readonly number[], squares: number, done: number[] = []): number =>
    i === undefined
      ? integralOf(product(done, squares), monomials)
      : AXES.reduce<number>(
          (sum, a) => sum + fromAxes[i][a] * turned(rest, squares, [...done, a]),
          0,
        );
  return {
    status: 'solved',
    alpha: (transformed(MOMENT_VARIABLES, fromAxes, asTensors) as number[]).map(
      (value, k) => value * ENTRIES[k] + 0,
    ),
    closing: CLOSING_MONOMIALS.map(([components, squares]) => turned(components, squares)),
  };
}

/** The interpolative closure's values for the same closing moments, in the same units. */
export function interpolatedClosing(moments: Moments, sigmaLimit: number): number[] {
  const { Qijk, Rij, Si } = closure14(scaledMoments(moments), sigmaLimit);
  return CLOSING_MONOMIALS.map(
    ([[i, j, k], squares]) =>
      (squares === 0 ? Qijk(AXES[k])[i][j] : squares === 1 ? Rij[i][j] : Si[i]) as number,
  );
}
