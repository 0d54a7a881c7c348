/** Traces the kernels that give ghost states, face states and fluxes. */
import { max, neg, usually, type Vector } from '../../../kernels/expression.js';
import { traceKernel, type ItemPort, type Kernel } from '../../../kernels/kernel.js';
import { math } from '../../../kernels/math.js';
import { transformed } from '../../../physics/rotation.js';
import { transform } from '../../../physics/tensor.js';
import type { BoundaryInput } from '../../boundary/define.js';
import { faceState, type FaceState, type Flux } from '../../flux/define.js';
import { fusedFlux } from '../../flux/fuse.js';
import { guard, reconstruct, type Limiter } from '../../limiter/define.js';
import type { GridDirection } from './scheme.js';
import { CONTROL, TALLY } from './step-control.js';
import { FLUX_SCALE, hintAhead, storeFace, type Tracing } from './tracing.js';
import { diffusionAcross } from './diffusion.js';

type Outward = BoundaryInput['outward'];
const unchanged = (vector: Vector): Vector => vector;

/** Ports: inside, ghost. */
export function ghostKernel(
  { scheme, context, state }: Tracing,
  name: string,
  axis: GridDirection,
  outward: Outward,
): Kernel {
  const boundary = scheme.setup.boundaries[name];
  return traceKernel('ghost', ['item', 'item'], (from, to) =>
    state.store(
      to,
      boundary.ghost({ ...context, inside: state.load(from), axis, outward, toLocal: unchanged }),
    ),
  );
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

function numericalFlux(
  { scheme, context }: Tracing,
  left: FaceState,
  right: FaceState,
  axis: GridDirection,
): Vector {
  const scaled: Flux = (input) => math`${FLUX_SCALE} * ${scheme.flux(input)}`;
  return fusedFlux(scaled, { ...context, left, right, axis });
}

/** Ports: face, tally, then for the left and for the right: face state, cell, the cell's weight. */
export function fluxKernel(tracing: Tracing, axis: GridDirection): Kernel {
  const { scheme, state } = tracing;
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
      const diffusion = diffusionAcross(tracing, [sides[1], sides[4]], axis);
      storeFace(
        tracing,
        face,
        math`${numericalFlux(tracing, left, right, axis)} + ${FLUX_SCALE} * ${diffusion.flux}`,
        math`max(${left.fastestWave}, ${right.fastestWave}) + ${diffusion.speed}`,
        [left.W, right.W],
      );
    },
  );
}

/** The flux through a boundary along `axis`: its own if it has one, or else that against its ghost. */
function wallFlux(
  tracing: Tracing,
  name: string,
  input: BoundaryInput,
  store: (flux: Vector, sides: FaceState[]) => void,
): void {
  const boundary = tracing.scheme.setup.boundaries[name];
  const axis = input.axis as GridDirection;
  const sides = [input.inside, boundary.ghost(input)].map((W) => faceState(input.model, W, axis));
  const [left, right] = input.outward === 1 ? sides : sides.toReversed();
  store(
    boundary.flux
      ? math`${FLUX_SCALE} * ${boundary.flux(input)}`
      : numericalFlux(tracing, left, right, axis),
    sides,
  );
}

function storeWall(tracing: Tracing, face: ItemPort, toLab: (values: Vector) => Vector) {
  return (flux: Vector, [inside, ghost]: FaceState[]): void =>
    storeFace(
      tracing,
      face,
      toLab(flux),
      max(inside.fastestWave, ghost.fastestWave),
      [inside.W, ghost.W].map(toLab),
    );
}

/** For a boundary with a flux of its own, on a cell's face. Ports: face, cell. */
export function alignedWallKernel(
  tracing: Tracing,
  name: string,
  axis: GridDirection,
  outward: Outward,
): Kernel {
  return traceKernel('wall', ['item', 'item'], (face, cell) => {
    const input = {
      ...tracing.context,
      inside: tracing.state.load(cell),
      axis,
      outward,
      toLocal: unchanged,
    };
    wallFlux(tracing, name, input, storeWall(tracing, face, unchanged));
  });
}

/** The flux into a wall at any angle, found in a frame whose x points into it. Ports: face, cell, normal. */
export function cutWallKernel(tracing: Tracing, name: string): Kernel {
  const { context, state } = tracing;
  const { variables } = context.model;
  return traceKernel('cut wall', ['item', 'item', 'item'], (face, cell, normal) => {
    const [cos, sin] = [0, 1].map((a) => neg(normal.load(a)));
    const [there, back] = [sin, neg(sin)].map((s) => [
      [cos, s, 0],
      [neg(s), cos, 0],
      [0, 0, 1],
    ]);
    const input: BoundaryInput = {
      ...{ ...context, axis: 0, outward: 1 },
      inside: transformed(variables, there, state.load(cell)),
      namedState: (named) => transformed(variables, there, context.namedState(named)),
      toLocal: (vector) => transform(there, vector),
    };
    wallFlux(
      tracing,
      name,
      input,
      storeWall(tracing, face, (values) => transformed(variables, back, values)),
    );
  });
}
