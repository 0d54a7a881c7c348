/** Vectors and symmetric tensors in three dimensions, over symbolic values. */
import { add, div, mul, type Scalar, type Vector } from '../kernels/expression.js';
import { math } from '../kernels/math.js';

export type Axis = 0 | 1 | 2;
export const AXES: readonly Axis[] = [0, 1, 2];

/** Three rows of three; entries [i][j] and [j][i] are the same value. */
export type Tensor = readonly Vector[];

export const ZERO_VECTOR: Vector = [0, 0, 0];

/** From the components xx, xy, xz, yy, yz, zz. */
export function unpackTensor([xx, xy, xz, yy, yz, zz]: Vector): Tensor {
  return [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
}

export function packTensor(T: Tensor): Vector {
  return [...T[0], T[1][1], T[1][2], T[2][2]];
}

/** The symmetric tensor with these entries for i ≤ j. */
export function tensor(entry: (i: Axis, j: Axis) => Scalar): Tensor {
  return unpackTensor(AXES.flatMap((i) => AXES.slice(i).map((j) => entry(i, j))));
}

export function isotropic(value: Scalar): Tensor {
  return tensor((i, j) => (i === j ? value : 0));
}

export function dot(a: Vector, b: Vector): Scalar {
  return add(...a.map((component, i) => mul(component, b[i])));
}

/** T_ij v_j */
export function transform(T: Tensor, v: Vector): Vector {
  return T.map((row) => dot(row, v));
}

export function square(T: Tensor): Tensor {
  return tensor((i, j) => dot(T[i], T[j]));
}

export function trace(T: Tensor): Scalar {
  return add(T[0][0], T[1][1], T[2][2]);
}

/** T_ii / 3, without rounding if the diagonal is one value. */
export function meanDiagonal(T: Tensor): Scalar {
  return T[0][0] === T[1][1] && T[1][1] === T[2][2] ? T[0][0] : div(trace(T), 3);
}

export interface Factored {
  determinant: Scalar;
  /** T⁻¹ v */
  solve(v: Vector): Vector;
  /** With T_zz and the determinant, positive exactly if T is positive definite. */
  minorXX: Scalar;
}

/** Eliminates z, then uses Cramer's rule in the plane: a planar flow pays for 2 × 2 only. */
export function factor([[xx, xy, xz], [, yy, yz], [, , zz]]: Tensor): Factored {
  const inverseZZ = div(1, zz);
  const [kx, ky] = [mul(xz, inverseZZ), mul(yz, inverseZZ)];
  const a = math`${xx} - ${kx} * ${xz}`;
  const b = math`${xy} - ${kx} * ${yz}`;
  const c = math`${yy} - ${ky} * ${yz}`;
  const planar = math`${a} * ${c} - ${b}^2`;
  const inversePlanar = div(1, planar);
  return {
    determinant: mul(planar, zz),
    minorXX: a,
    solve([vx, vy, vz]) {
      const [rx, ry] = math`${[vx, vy]} - ${[kx, ky]} * ${vz}`;
      const x = math`(${c} * ${rx} - ${b} * ${ry}) * ${inversePlanar}`;
      const y = math`(${a} * ${ry} - ${b} * ${rx}) * ${inversePlanar}`;
      return [x, y, math`${vz} * ${inverseZZ} - ${kx} * ${x} - ${ky} * ${y}`];
    },
  };
}

/** The lower triangular L with L Lᵀ = T. A tensor that is only semi-definite gives no NaN. */
export function cholesky([[xx, xy, xz], [, yy, yz], [, , zz]]: Tensor): Vector[] {
  const root = (value: Scalar): Scalar =>
    math`sqrt(max(${value}, 1e-12 * (${xx} + ${yy} + ${zz}), 1e-30))`;
  const a = root(xx);
  const [b, c] = math`${[xy, xz]} / ${a}`;
  const d = root(math`${yy} - ${b}^2`);
  const e = math`(${yz} - ${b} * ${c}) / ${d}`;
  return [
    [a, 0, 0],
    [b, d, 0],
    [c, e, root(math`${zz} - ${c}^2 - ${e}^2`)],
  ];
}
