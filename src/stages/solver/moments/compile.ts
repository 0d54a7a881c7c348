/** Collects the kernels of a scheme, carrying only the components that can become non-zero. */
import { EDGES } from '../../../grid/walls.js';
import type { Kernel } from '../../../kernels/kernel.js';
import type { Precision } from '../../../kernels/machine.js';
import type { Units } from '../../../physics/units.js';
import { copyKernel, measureKernel } from './measure-kernels.js';
import { PackedVector } from './packed-vector.js';
import { splitsSources } from './passes.js';
import { directionsOf, stepContext, wallsOf, type GridDirection, type Scheme } from './scheme.js';
import { combineKernel, controlKernel } from './step-control.js';
import {
  fluxKernel,
  ghostKernel,
  reconstructKernel,
  relaxKernel,
  updateKernel,
} from './step-kernels.js';
import type { Tracing } from './step-kernels.js';

/** 0 is the lower side along an axis, and 1 the upper. */
export type Side = 0 | 1;
export const SIDES: readonly Side[] = [0, 1];

export interface CompiledScheme extends Tracing {
  kernels: Kernel[];
  /** Positions in `kernels`. */
  ids: {
    /** For a boundary that lies on `side` of the gas. */
    ghost: (name: string, axis: GridDirection, side: Side) => number;
    reconstruct?: number;
    flux: number[];
    relax?: number;
    /** For each stage of the time scheme. */
    update: number[];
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

  const ghosts = new Map<string, number>();
  const addGhost = (name: string, axis: GridDirection, side: Side): void => {
    ghosts.set(`${name} ${axis} ${side}`, id(ghostKernel(tracing, name, axis, side ? 1 : -1)));
  };
  for (const side of SIDES) {
    for (const axis of directionsOf(scheme.grid)) addGhost(EDGES[axis][side], axis, side);
    for (const wall of wallsOf(scheme)) addGhost(wall.name, wall.normal, side);
  }

  const ids: CompiledScheme['ids'] = {
    ghost: (name, axis, side) => ghosts.get(`${name} ${axis} ${side}`) as number,
    reconstruct: scheme.limiter && id(reconstructKernel(tracing, scheme.limiter)),
    flux: directionsOf(scheme.grid).map((axis) => id(fluxKernel(tracing, axis))),
    relax: splitsSources(scheme) ? id(relaxKernel(tracing)) : undefined,
    update: scheme.time.shares.map((_, stage) => id(updateKernel(tracing, stage))),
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
  const { length } = scheme.model.variables;
  const context = stepContext(scheme, units);
  let state = new PackedVector(length, nonZero);
  let flux = new PackedVector(length, state.carried);
  for (;;) {
    const compiled = traceAll({ scheme, context, precision, state, flux });
    if (state.needed.size + flux.needed.size === 0) return compiled;
    [state, flux] = [state.widened(), flux.widened()];
  }
}
