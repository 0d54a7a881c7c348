/**
 * The interpolative closure of the 14-moment system: McDonald and Torrilhon (2013), with the power
 * σ^(1/2) of Boccelli, Parodi, Magin and McDonald. docs/models.md has the published form.
 *
 * No tensor of rank four is formed. B = 2P (tr P² I + 2P²), so with w = (tr P² I + 2P²)⁻¹ Q,
 * Q_ijk = w_i P²_jk + w_j P²_ik + w_k P²_ij, and P²w = (Q − tr P² w)/2 lowers every power in W.
 */
import { add, div, less, max, mul, select, sqrt, sub } from '../kernels/expression.js';
import type { Scalar, Vector } from '../kernels/expression.js';
import { math } from '../kernels/math.js';
import { gaussianRhoR, type Moments } from './moments.js';
import { dot, factor, square, tensor, trace, transform, type Axis, type Tensor } from './tensor.js';

export interface Closure {
  /** 0 on the Junk subspace and for a Gaussian, 1 on the realizability boundary; then limited. */
  sigma: Scalar;
  /** Q_ijk, for one k. */
  Qijk: (k: Axis) => Tensor;
  /** R_ijkk */
  Rij: Tensor;
  /** S_ijjkk */
  Si: Vector;
  /** Q_ijl (P⁻¹Q)_l / σ², which sets the speed of the waves that are fast near σ = 0. */
  singular: Tensor;
}

/** σ and 1/σ, given q = Q P⁻¹ Q. */
function parabolicMap({ rho, P, R }: Moments, q: Scalar, limit: number): [Scalar, Scalar] {
  const t2 = trace(square(P));
  const D = math`${gaussianRhoR(P)} - ${rho} * ${R}`;
  const rhoQ2 = math`2 * ${rho} * ${q}`;
  const t2Times4 = mul(4, t2);
  const sum = math`abs(${D}) + sqrt(${D}^2 + ${t2Times4} * ${rhoQ2})`;
  // D + √(D² + e) cancels for D < 0, where it is written e / (√(D² + e) − D).
  const denominator = select(less(D, 0), sum, t2Times4);
  const numerator = max(select(less(D, 0), rhoQ2, sum), mul(limit, denominator));
  return [div(numerator, denominator), div(denominator, numerator)];
}

export function closure14(moments: Moments, sigmaLimit: number): Closure {
  const { rho, P, Q } = moments;
  const P2 = square(P);
  const [t1, t2] = [trace(P), trace(P2)];
  const volume = div(1, rho);
  const factored = factor(P);
  const y = factored.solve(Q);
  const w = factor(tensor((i, j) => add(mul(2, P2[i][j]), i === j ? t2 : 0))).solve(Q);
  const [sigma, inverseSigma] = parabolicMap(moments, dot(Q, y), sigmaLimit);

  // A_ij = Q_ijl y_l, where P²y = PQ.
  const PQ = transform(P, Q);
  const wy = dot(w, y);
  const A = tensor((i, j) => math`${w[i]} * ${PQ[j]} + ${w[j]} * ${PQ[i]} + ${wy} * ${P2[i][j]}`);
  const inverseSigma2 = mul(inverseSigma, inverseSigma);

  const ofP2 = math`2 * (1 - ${sigma}) * ${volume}`;
  const ofP = mul(t1, volume);
  const Rij = tensor(
    (i, j) => math`${A[i][j]} * ${inverseSigma} + (${ofP2} * ${P2[i][j]} + ${ofP} * ${P[i][j]})`,
  );

  // ρ W Q, with tr P³ replaced through Newton's identity by the determinant.
  const g = math`3 * ${t1}^2 - 2 * ${t2}`;
  const h = math`18 * ${factored.determinant} + ${t1} * (3 * ${t2} - 2 * ${t1}^2)`;
  const rhoWQ = math`${h} * ${w} + 5 * (${t1} * ${Q} + ${PQ}) - ${g} * ${transform(P, w)}`;
  const root = sqrt(sigma);
  const regular = math`2 * ${root} * ${ofP} * ${Q} + ${sub(1, root)} * ${volume} * ${rhoWQ}`;

  return {
    sigma,
    Qijk: (k) =>
      tensor((i, j) => math`${w[i]} * ${P2[j][k]} + ${w[j]} * ${P2[i][k]} + ${w[k]} * ${P2[i][j]}`),
    Rij,
    Si: math`${transform(A, y)} * ${inverseSigma2} + ${regular}`,
    singular: tensor((i, j) => mul(A[i][j], inverseSigma2)),
  };
}
