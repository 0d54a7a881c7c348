/** Traces a scheme's stages into the kernels of one finite-volume step. */
import { widthOf } from '../../../grid/grid.js';
import { abs, add, and, div, greater, isFinite } from '../../../kernels/expression.js';
import {
  less,
  max,
  mul,
  select,
  usually,
  type Scalar,
  type Vector,
} from '../../../kernels/expression.js';
import { traceKernel, type ItemPort, type Kernel } from '../../../kernels/kernel.js';
import type { Precision } from '../../../kernels/machine.js';
import { math } from '../../../kernels/math.js';
import { isRealizable } from '../../../physics/model.js';
import { isOdd } from '../../../physics/moments.js';
import { AXES } from '../../../physics/tensor.js';
import type { BoundaryInput } from '../../boundary/define.js';
import { faceState, type Flux } from '../../flux/define.js';
import { fusedFlux } from '../../flux/fuse.js';
import { guard, reconstruct, type Limiter } from '../../limiter/define.js';
import type { Source } from '../../source/define.js';
import type { StepContext } from '../../step-context.js';
import type { PackedVector } from './packed-vector.js';
import { splitsSources } from './passes.js';
import type { GridDirection, Scheme } from './scheme.js';
import { CONTROL, TALLY } from './step-control.js';

/**
 * A cell's rate may rise at once, but falls by at most this factor a step. Near the Junk subspace
 * the speeds of single cells flicker by a factor of twenty, and raw local steps blow up.
 */
const RATE_MEMORY = 0.9995;

/**
 * Disturbances decay geometrically into the free stream. Below this they are set to zero, before
 * their products become subnormal numbers, which are very slow on some processors, and which a GPU
 * may take for zero when it divides.
 */
const NEGLIGIBLE = { f64: 1e-60, f32: 1e-9 };

/** Faces store twice the flux, which cancels the halving that most fluxes end with. */
const FLUX_SCALE = 2;

/** A cell holds `state` and, with local steps, its rate. A face holds `flux` and its wave speed. */
export interface Tracing {
  scheme: Scheme;
  context: StepContext;
  precision: Precision;
  state: PackedVector;
  flux: PackedVector;
}

/** The components of a cell's record. */
export const cellSize = ({ scheme, state }: Tracing): number =>
  state.size + (scheme.localSteps ? 1 : 0);

/** Fetches the cell some rows further on, while arithmetic leaves the memory idle. */
function hintAhead(tracing: Tracing, cell: ItemPort, rows: number): void {
  const size = cellSize(tracing);
  if (tracing.scheme.grid.length > 1) for (let k = 0; k < size; k++) cell.hint(rows * size + k);
}

/** Ports: inside, ghost. */
export function ghostKernel(
  tracing: Tracing,
  name: string,
  axis: GridDirection,
  outward: BoundaryInput['outward'],
): Kernel {
  const { scheme, context, state } = tracing;
  const boundary = scheme.setup.boundaries[name];
  return traceKernel('ghost', ['item', 'item'], (from, to) => {
    state.store(to, boundary.ghost({ ...context, inside: state.load(from), axis, outward }));
  });
}

/** Ports: behind, centre, ahead, lower face state, upper face state, control. */
export function reconstructKernel({ state }: Tracing, limiter: Limiter): Kernel {
  return traceKernel(
    'reconstruct',
    ['item', 'item', 'item', 'item', 'item', 'shared'],
    (...ports) => {
      const cells = ports.slice(0, 3).map((port) => state.load(port));
      const faces = reconstruct(
        limiter,
        cells,
        math`(1 - ${ports[5].load(CONTROL.firstOrder)}) / 2`,
      );
      faces.forEach((face, side) => state.store(ports[3 + side], face));
    },
  );
}

/** Ports: face, tally, then for the left and for the right: face state, cell, the cell's weight. */
export function fluxKernel(tracing: Tracing, axis: GridDirection): Kernel {
  const { scheme, context, state, flux } = tracing;
  const side = ['item', 'item', 'item'] as const;
  return traceKernel(
    `flux ${'xy'[axis]}`,
    ['item', 'shared', ...side, ...side],
    (face, tally, ...sides) => {
      const [left, right] = [sides.slice(0, 3), sides.slice(3)].map(([onFace, cell, weight]) => {
        if (!scheme.limiter) return faceState(scheme.model, state.load(cell), axis);
        const { W, realizable } = guard(scheme.model, state.load(onFace), state.load(cell));
        tally.accumulate(TALLY.fallbacks, 'sum', usually(realizable, 0, weight.load(0)));
        return faceState(scheme.model, W, axis);
      });
      if (axis === 0) hintAhead(tracing, sides[1], 3);
      face.store(flux.size, max(left.fastestWave, right.fastestWave));
      const scaled: Flux = (input) => math`${FLUX_SCALE} * ${scheme.flux(input)}`;
      flux.store(face, fusedFlux(scaled, { ...context, left, right, axis }));
    },
  );
}

/** dU/dt, and Σ speed / spacing, from the lower and upper face along each axis. */
function balance(tracing: Tracing, faces: ItemPort[]): { change: Vector; rate: Scalar } {
  const { scheme, context, flux } = tracing;
  // Measured in cell widths along x, so that square cells need no factor along y.
  const sizes = scheme.grid.map((axis) => widthOf(axis, 0) / context.units.length);
  const [width] = sizes;
  let [net, speeds]: [Vector, Scalar] = [flux.load(faces[0]).map(() => 0), 0];
  sizes.forEach((size, axis) => {
    const [lower, upper] = faces.slice(2 * axis);
    net = math`${net} + (${flux.load(lower)} - ${flux.load(upper)}) * ${width / size}`;
    speeds = math`${speeds} + max(${lower.load(flux.size)}, ${upper.load(flux.size)}) * ${width / size}`;
  });
  return { change: math`${net} / ${FLUX_SCALE * width}`, rate: div(speeds, width) };
}

function applySources(tracing: Tracing, sources: readonly Source[], W: Vector, dt: Scalar): Vector {
  const order = splitsSources(tracing.scheme) ? 2 : 1;
  return sources.reduce((now, source) => source({ ...tracing.context, W: now, dt, order }), W);
}

/** The first half of split sources. Ports: cell, result, control. */
export function relaxKernel(tracing: Tracing): Kernel {
  const { scheme, state } = tracing;
  return traceKernel('relax', ['item', 'item', 'shared'], (cell, result, control) => {
    const half = div(control.load(CONTROL.dt), 2);
    state.store(result, applySources(tracing, scheme.sources.toReversed(), state.load(cell), half));
  });
}

/** Ports: cell, next cell, start, weight, control, tally, then each axis's lower and upper face. */
export function updateKernel(tracing: Tracing, stage: number): Kernel {
  const { scheme, context, state } = tracing;
  const { model, time, sources } = scheme;
  const share = time.shares[stage];
  const facePorts = scheme.grid.flatMap(() => ['item', 'item'] as const);

  return traceKernel(
    'update',
    ['item', 'item', 'item', 'item', 'shared', 'shared', ...facePorts],
    (cell, next, startPort, weightPort, control, tally, ...faces) => {
      const balanced = balance(tracing, faces);
      const rate = scheme.localSteps
        ? max(balanced.rate, mul(RATE_MEMORY, cell.load(state.size)))
        : balanced.rate;
      const dt = scheme.localSteps ? div(scheme.cfl, rate) : control.load(CONTROL.dt);

      const [W, start] = [cell, stage === 0 ? cell : startPort].map((port) => state.load(port));
      const transported = time.advance({
        ...context,
        W,
        start,
        rate: balanced.change,
        dt,
        stage,
        share,
      });
      const split = splitsSources(scheme);
      const acting = split && stage < time.shares.length - 1 ? [] : sources;
      const relaxed = applySources(tracing, acting, transported, mul(split ? 1 / 2 : share, dt));
      const repair = model.repair?.(relaxed) ?? { state: relaxed, needed: false };
      const valid = and(isRealizable(model, repair.state), isFinite(add(...repair.state)));

      const flushed = repair.state.map((value, k) =>
        AXES.some((axis) => isOdd(model.variables[k], axis))
          ? select(less(abs(value), NEGLIGIBLE[tracing.precision]), 0, value)
          : value,
      );
      state.store(next, flushed);
      hintAhead(tracing, next, 1);
      if (scheme.localSteps) next.store(state.size, rate);

      const weight = weightPort.load(0);
      tally.accumulate(TALLY.rate, 'max', select(greater(weight, 0), rate, 0));
      tally.accumulate(TALLY.failures, 'sum', select(valid, 0, weight));
      tally.accumulate(TALLY.repairs, 'sum', select(repair.needed, weight, 0));
    },
  );
}
