/** Generators of realizable states, built from the definition of σ and not from the product's code. */
import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { eulerModel } from '../../src/physics/models/euler.js';
import { fourteenMomentModel } from '../../src/physics/models/fourteen.js';
import { gaussianModel } from '../../src/physics/models/gaussian.js';
import { unpackMoments } from '../../src/physics/moments.js';

export const models = {
  euler5: eulerModel,
  gaussian10: gaussianModel,
  moment14: fourteenMomentModel(1e-4),
};
export const modelNames = Object.keys(models);

/** Uniform in value; fc.double is uniform in bit patterns, and so nearly always tiny. */
export const between = (low, high) =>
  fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((k) => low + ((high - low) * k) / 1e9);
export const logBetween = (low, high) => between(Math.log(low), Math.log(high)).map(Math.exp);
export const triple = (item) => fc.tuple(item, item, item);

function turn(axis, angle) {
  const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  return Matrix.eye(3).set(i, i, c).set(j, j, c).set(i, j, -s).set(j, i, s);
}

export const rotations = triple(between(-Math.PI, Math.PI)).map(([a, b, c]) =>
  turn(0, a).mmul(turn(1, b)).mmul(turn(2, c)),
);

export const tensorOf = ([xx, xy, xz, yy, yz, zz]) =>
  new Matrix([
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ]);
const packed = (T) => [0, 1, 2].flatMap((i) => T.getRow(i).slice(i));
const times = (T, v) => T.mmul(Matrix.columnVector(v)).to1DArray();

/** Fourteen moments, or conserved variables, seen through an orthogonal matrix. */
export function transformed(O, m) {
  const P = O.mmul(tensorOf(m.slice(4, 10))).mmul(O.transpose());
  return [m[0], ...times(O, m.slice(1, 4)), ...packed(P), ...times(O, m.slice(10, 13)), m[13]];
}

/**
 * Fourteen moments. R = Q P⁻¹ Q / σ + (2 (1 − σ) P:P + P_ii P_jj) / ρ, so `skew` = 0 is at or
 * below the Gaussian R, and small σ with skew is near the Junk subspace.
 */
export function moments({ spread = 10, mach = 10, anisotropy = 20, sigma = 1e-3, skew = 1 } = {}) {
  return fc
    .record({
      rho: logBetween(1 / spread, spread),
      theta: logBetween(1 / spread, spread),
      velocity: triple(between(-mach, mach)),
      axes: triple(logBetween(1, anisotropy)),
      frame: rotations,
      s: logBetween(sigma, 0.99),
      direction: triple(between(-skew, skew)),
    })
    .map(({ rho, theta, velocity, axes, frame, s, direction }) => {
      const principal = axes.map((a) => (3 * rho * theta * a) / (axes[0] + axes[1] + axes[2]));
      const P = frame.mmul(Matrix.diag(principal)).mmul(frame.transpose());
      const size = 3 * Math.sqrt(s * rho) * theta;
      const Q = times(
        frame,
        direction.map((d, i) => d * size * Math.sqrt(principal[i])),
      );
      const y = solve(P, Matrix.columnVector(Q)).to1DArray();
      const q = Q.reduce((sum, value, i) => sum + value * y[i], 0);
      const R = q / s + (2 * (1 - s) * P.mmul(P).trace() + P.trace() ** 2) / rho;
      return [rho, ...velocity.map((u) => u * Math.sqrt(theta)), ...packed(P), ...Q, R];
    });
}

export const primitiveOf = (model, m) => model.fromMoments(unpackMoments(m));
export const states = (model, options) => moments(options).map((m) => primitiveOf(model, m));

/**
 * Realizability by its definition: the matrix of moments of (1, c_x, c_y, c_z, c²) is positive
 * definite.
 */
export function momentMatrixIsPositive(m) {
  const [P, Q] = [tensorOf(m.slice(4, 10)), m.slice(10, 13)];
  const rows = [
    [m[0], 0, 0, 0, P.trace()],
    ...[0, 1, 2].map((i) => [0, ...P.getRow(i), Q[i]]),
    [P.trace(), ...Q, m[13]],
  ];
  for (let k = 0; k < 5; k++) {
    if (!(rows[k][k] > 0)) return false;
    for (let i = k + 1; i < 5; i++) {
      const ratio = rows[i][k] / rows[k][k];
      rows[i] = rows[i].map((value, j) => value - ratio * rows[k][j]);
    }
  }
  return true;
}

/** The largest difference, relative to the largest entry. NaN if either holds a NaN. */
export function relativeError(actual, expected) {
  let [difference, size] = [actual.length === expected.length ? 0 : NaN, 0];
  expected.forEach((value, k) => {
    difference = Math.max(difference, Math.abs(actual[k] - value));
    size = Math.max(size, Math.abs(value));
  });
  return difference === 0 ? 0 : difference / size;
}
