/** Sums the fluxes through a cell's faces: those of a plain grid, a stretched or axisymmetric one, or a cut cell. */
import type { Volume } from '../../../grid/cut-mesh.js';
import { cellIndices, positionAt, widthOf, type Grid } from '../../../grid/grid.js';
import { add, div, type Scalar, type Vector } from '../../../kernels/expression.js';
import { traceKernel, type ItemPort, type Kernel } from '../../../kernels/kernel.js';
import { math } from '../../../kernels/math.js';
import { faceSize, FLUX_SCALE, from, loadFace, type Tracing } from './tracing.js';

export interface Balance {
  /** dU/dt through the faces. */
  change: Vector;
  /** Σ speed / spacing */
  rate: Scalar;
  /** Of the graded values, along x and y. */
  gradient: Vector[];
  /** 1/r about an axis, and else 0. */
  curvature: Scalar;
  /** Σ 1 / spacing² */
  stiffness: Scalar;
  /** The pace of the cell's clock. */
  pace: Scalar;
}

/** On a plain grid every cell has the same metric, which is compiled in. */
export const isPlain = (grid: Grid): boolean =>
  grid.every(({ faces, radial }) => !faces && !radial);

/** A cell's metric is 1/dx, 1/dy, 1/r and its clock's pace, in scaled units. */
export const METRIC_SIZE = 4;

export function metricOf(grid: Grid, cell: number, length: number, cut?: Volume): number[] {
  const indices = cellIndices(grid, cell);
  const [x, y = 0] = indices.map((index, a) => length / widthOf(grid[a], index));
  if (!grid[1]?.radial) return [x, y, 0, cut ? cut.volume / cut.capacity : 1];
  if (!cut) return [x, y, length / positionAt(grid[1], indices[1] + 0.5), 1];
  // The same areas as the fluxes use, so that a gas at rest stays so.
  const outward = [
    ...cut.faces.map(({ axis, side, area }) => axis * (2 * side - 1) * area),
    ...cut.walls.map(({ normal, area }) => -normal[1] * area),
  ];
  return [
    x,
    y,
    (length * outward.reduce((a, b) => a + b)) / cut.capacity,
    cut.volume / cut.capacity,
  ];
}

/** `faces` are the lower and the upper one along each axis. */
export function gridBalance(tracing: Tracing, metric: ItemPort, ports: ItemPort[]): Balance {
  const { grid } = tracing.scheme;
  const sizes = grid.map((axis) => widthOf(axis, 0) / tracing.context.units.length);
  // A plain grid measures in cell widths along x, so that square cells need no factor along y.
  const width = isPlain(grid) ? sizes[0] : 1;
  const scales = sizes.map((size, a) => (isPlain(grid) ? width / size : metric.load(a)));
  const curvature = grid[1]?.radial ? metric.load(2) : 0;
  const faces = ports.map((port) => loadFace(tracing, port));
  let [net, speeds]: [Vector, Scalar] = [faces[0].flux.map(() => 0), 0];
  const gradient = scales.map((scale, axis) => {
    const [lower, upper] = faces.slice(2 * axis);
    net = math`${net} + (${lower.flux} - ${upper.flux}) * ${scale} - (${lower.flux} + ${upper.flux}) * (${axis === 1 ? curvature : 0} / 2)`;
    speeds = math`${speeds} + max(${lower.speed}, ${upper.speed}) * ${scale}`;
    return math`(${upper.graded} - ${lower.graded}) * (${scale} / ${width})`;
  });
  const stiffness = add(...math`(${scales} / ${width})^2`);
  return {
    change: math`${net} / ${FLUX_SCALE * width}`,
    rate: div(speeds, width),
    gradient,
    curvature,
    stiffness,
    pace: 1,
  };
}

/** A cut cell has any number of faces, which are summed this many at a time. */
export const GATHERED = 4;

/** A face's weights, each an area over the capacity: signed for its flux, then its outward x and y parts. */
export const WEIGHT_SIZE = 3;

export const sumSize = (tracing: Tracing): number => faceSize(tracing) + tracing.graded.size;

function loadSum(tracing: Tracing, sum: ItemPort): Pick<Balance, 'change' | 'rate' | 'gradient'> {
  const { flux, speed, graded } = loadFace(tracing, sum);
  return {
    change: flux,
    rate: speed,
    gradient: [graded, tracing.graded.load(from(sum, faceSize(tracing)))],
  };
}

/** Ports: the new sum, the sum so far, and then a face and its weights, several times. */
export function gatherKernel(tracing: Tracing): Kernel {
  const ports = new Array<'item'>(2 + 2 * GATHERED).fill('item');
  return traceKernel('gather', ports, (result, before, ...rest) => {
    let { change, rate, gradient } = loadSum(tracing, before);
    for (let k = 0; k < GATHERED; k++) {
      const [face, weights] = [loadFace(tracing, rest[2 * k]), rest[2 * k + 1]];
      change = math`${change} + ${weights.load(0)} / ${FLUX_SCALE} * ${face.flux}`;
      rate = math`${rate} + abs(${weights.load(0)}) / 2 * ${face.speed}`;
      gradient = gradient.map((sum, a) => math`${sum} + ${weights.load(1 + a)} * ${face.graded}`);
    }
    tracing.flux.store(result, change);
    result.store(tracing.flux.size, rate);
    gradient.forEach((values, a) =>
      tracing.graded.store(from(result, tracing.flux.size + 1 + a * tracing.graded.size), values),
    );
  });
}

export function cutBalance(tracing: Tracing, metric: ItemPort, sum: ItemPort, W: Vector): Balance {
  const { change, rate, gradient } = loadSum(tracing, sum);
  const curvature = tracing.scheme.grid[1].radial ? metric.load(2) : 0;
  const radial = math`${gradient[1]} - ${curvature} * ${tracing.scheme.model.gradients?.of(W) ?? []}`;
  return {
    change,
    rate,
    gradient: [gradient[0], radial],
    curvature,
    stiffness: math`${metric.load(0)}^2 + ${metric.load(1)}^2`,
    pace: metric.load(3),
  };
}
