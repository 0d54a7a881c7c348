/** The rotations and mirrors that the laws apply. */
import type { Variable } from '../physics/moments.js';
import { transformed as transformedTensors } from '../physics/rotation.js';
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

export const transformed = (
  variables: readonly Variable[],
  O: Orthogonal,
  values: readonly number[],
): number[] => transformedTensors(variables, O, values) as number[];
