/** Collects the kernels of a scheme, carrying only the components that can become non-zero. */
import { EDGES } from '../../../grid/walls.js';
import type { Kernel } from '../../../kernels/kernel.js';
import type { Precision } from '../../../kernels/machine.js';
import type { Units } from '../../../physics/units.js';
import { gatherKernel } from './balance.js';
import {
  alignedWallKernel,
  cutWallKernel,
  fluxKernel,
  ghostKernel,
  reconstructKernel,
} from './face-kernels.js';
import { copyKernel, measureKernel } from './measure-kernels.js';
import { PackedVector } from './packed-vector.js';
import { splitsSources } from './passes.js';
import { directionsOf, stepContext, type GridDirection, type Scheme } from './scheme.js';
import { combineKernel, controlKernel } from './step-control.js';
import type { Tracing } from './tracing.js';
import { holdKernel, relaxKernel, updateKernel } from './update-kernels.js';

/** 0 is the lower side along an axis, and 1 the upper. */
export type Side = 0 | 1;
export const SIDES: readonly Side[] = [0, 1];

export interface CompiledScheme extends Tracing {
  kernels: Kernel[];
  /** Positions in `kernels`. */
  ids: {
    /** For a boundary that lies on `side` of the gas. It has a `wall` kernel if it has a flux of its own. */
    boundary: (name: string, axis: GridDirection, side: Side) => { ghost: number; wall?: number };
    reconstruct?: number;
    flux: number[];
    relax?: number;
    /** For each stage of the time scheme. */
    update: number[];
    /** There are two `gather` kernels, since neighbouring launches of one must be independent. */
    cut?: { walls: Map<string, number>; gather: number[]; update: number[]; hold: number };
    measure: number;
    copy: number;
    combine: number;
    control: number;
  };
}

function traceAll(tracing: Tracing): CompiledScheme {
  const { scheme } = tracing;
  const kernels: Kernel[] = [];
  const id = (kernel: Kernel): number => kernels.push(kernel) - 1;

  const boundaries = new Map<string, { ghost: number; wall?: number }>();
  const addBoundary = (name: string, axis: GridDirection, side: Side): void => {
    const outward = side ? 1 : -1;
    const wall =
      scheme.setup.boundaries[name].flux && id(alignedWallKernel(tracing, name, axis, outward));
    boundaries.set(`${name} ${axis} ${side}`, {
      ghost: id(ghostKernel(tracing, name, axis, outward)),
      wall,
    });
  };
  for (const side of SIDES) {
    for (const axis of directionsOf(scheme.grid)) addBoundary(EDGES[axis][side], axis, side);
    for (const wall of scheme.walls) addBoundary(wall.name, wall.normal, side);
  }
  const updates = (cut: boolean): number[] =>
    scheme.time.shares.map((_, stage) => id(updateKernel(tracing, stage, cut)));

  const ids: CompiledScheme['ids'] = {
    boundary: (name, axis, side) => boundaries.get(`${name} ${axis} ${side}`) as { ghost: number },
    reconstruct: scheme.limiter && id(reconstructKernel(tracing, scheme.limiter)),
    flux: directionsOf(scheme.grid).map((axis) => id(fluxKernel(tracing, axis))),
    relax: splitsSources(scheme) ? id(relaxKernel(tracing)) : undefined,
    update: updates(false),
    cut: scheme.mesh && {
      walls: new Map(
        Object.keys(scheme.setup.bodies).map((name) => [name, id(cutWallKernel(tracing, name))]),
      ),
      gather: SIDES.map(() => id(gatherKernel(tracing))),
      update: updates(true),
      hold: id(holdKernel(tracing)),
    },
    measure: id(measureKernel(tracing)),
    copy: id(copyKernel(tracing)),
    combine: id(combineKernel()),
    control: id(controlKernel(scheme)),
  };
  return { ...tracing, kernels, ids };
}

/**
 * `nonZero` lists the variables that the initial state uses. The others are traced as the constant
 * zero; if any kernel then makes one non-zero, it is carried too and the tracing is repeated.
 */
export function compileScheme(
  scheme: Scheme,
  units: Units,
  nonZero: Iterable<number>,
  precision: Precision = 'f64',
): CompiledScheme {
  const { variables, gradients } = scheme.model;
  const context = stepContext(scheme, units);
  const first = [...nonZero];
  let vectors = [
    new PackedVector(variables.length, first),
    new PackedVector(variables.length, first),
    new PackedVector(gradients?.variables.length ?? 0, []),
  ];
  for (;;) {
    const [state, flux, graded] = vectors;
    const compiled = traceAll({ scheme, context, precision, state, flux, graded });
    if (vectors.every(({ needed }) => needed.size === 0)) return compiled;
    vectors = vectors.map((vector) => vector.widened());
  }
}
