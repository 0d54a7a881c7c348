/** Rotations and mirrors of a model's variables, known only by their names and indices. */
import type { Variable } from '../physics/moments.js';
import { AXES, type Axis } from '../physics/tensor.js';

export type Orthogonal = readonly (readonly number[])[];

const matrix = (entry: (i: Axis, j: Axis) => number): Orthogonal =>
  AXES.map((i) => AXES.map((j) => entry(i, j)));
export const product = (A: Orthogonal, B: Orthogonal): Orthogonal =>
  matrix((i, j) => AXES.reduce<number>((sum, k) => sum + A[i][k] * B[k][j], 0));

export const mirrorIn = (axis: Axis): Orthogonal =>
  matrix((i, j) => (i !== j ? 0 : i === axis ? -1 : 1));

/** Turns about x, then y, then z, by these angles. */
export function rotation(angles: readonly number[]): Orthogonal {
  const about = (angle: number, axis: number): Orthogonal =>
    matrix((i, j) => {
      if (i === axis || j === axis) return i === j ? 1 : 0;
      return i === j ? Math.cos(angle) : (j === (i + 1) % 3 ? -1 : 1) * Math.sin(angle);
    });
  return angles.map(about).reduce((before, next) => product(next, before));
}

/** It takes x to y, y to z, and z to x, exactly. */
export const X_TO_Y: Orthogonal = matrix((i, j) => (i === (j + 1) % 3 ? 1 : 0));

/** Transforms primitive variables, conserved ones or their fluxes, as symmetric tensors. */
export function transformed(
  variables: readonly Variable[],
  O: Orthogonal,
  values: readonly number[],
): number[] {
  const family = ({ name, indices }: Variable): string =>
    name.slice(0, name.length - indices.length);
  return variables.map((variable, own) => {
    if (variable.indices === '') return values[own];
    const terms = [...variable.indices].reduce(
      (partial, index) =>
        partial.flatMap(({ indices, weight }) =>
          AXES.map((j) => ({
            indices: indices + 'xyz'[j],
            weight: weight * O['xyz'.indexOf(index)][j],
          })),
        ),
      [{ indices: '', weight: 1 }],
    );
    return terms.reduce((sum, { indices, weight }) => {
      const sorted = [...indices].sort().join('');
      const k = variables.findIndex(
        (other) => family(other) === family(variable) && other.indices === sorted,
      );
      return k < 0 || weight === 0 ? sum : sum + weight * values[k];
    }, 0);
  });
}
