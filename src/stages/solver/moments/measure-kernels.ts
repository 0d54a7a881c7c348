/** The kernels with which the host watches a solution settle. */
import { abs, add, div, max, mul, sqrt, sub } from '../../../kernels/expression.js';
import { traceKernel, type Kernel } from '../../../kernels/kernel.js';
import { power } from '../../../kernels/math.js';
import { meanDiagonal } from '../../../physics/tensor.js';
import type { Tracing } from './step-kernels.js';

/** The sums that `measureKernel` gives. */
export const MEASURE = { sinceLastStep: 0, sinceAnchor: 1, rate: 2 };
export const MEASURE_SIZE = Object.keys(MEASURE).length;

/**
 * Ports: cell, the cell a step ago, the cell at the anchor, sums.
 *
 * The distance between two states is the largest change of any variable, relative to its own size
 * plus its thermal scale ρ^a (p/ρ)^(b/2).
 */
export function measureKernel({ scheme, state }: Tracing): Kernel {
  const { model } = scheme;
  return traceKernel('measure', ['item', 'item', 'item', 'shared'], (cell, last, anchor, sums) => {
    const W = state.load(cell);
    const { rho, P } = model.toMoments(W);
    const thermal = sqrt(div(meanDiagonal(P), rho));
    const scales = model.variables.map(({ density, speed }, k) =>
      div(1, add(abs(W[k]), mul(power(rho, density), power(thermal, speed)))),
    );
    const [sinceLastStep, sinceAnchor] = [last, anchor].map((port) =>
      max(0, ...state.load(port).map((old, k) => mul(abs(sub(W[k], old)), scales[k]))),
    );
    sums.accumulate(MEASURE.sinceLastStep, 'sum', sinceLastStep);
    sums.accumulate(MEASURE.sinceAnchor, 'sum', sinceAnchor);
    if (scheme.localSteps) sums.accumulate(MEASURE.rate, 'sum', cell.load(state.size));
  });
}

/** Ports: from, to. */
export function copyKernel({ state }: Tracing): Kernel {
  return traceKernel('copy', ['item', 'item'], (from, to) => state.store(to, state.load(from)));
}
