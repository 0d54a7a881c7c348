/** What the kernels of a step are traced with, and the records that pass between them. */
import type { Scalar, Vector } from '../../../kernels/expression.js';
import type { ItemPort } from '../../../kernels/kernel.js';
import type { Precision } from '../../../kernels/machine.js';
import { math } from '../../../kernels/math.js';
import type { StepContext } from '../../step-context.js';
import type { PackedVector } from './packed-vector.js';
import type { Scheme } from './scheme.js';

/** Faces store twice the flux, which cancels the halving that most fluxes end with. */
export const FLUX_SCALE = 2;

/**
 * A cell holds `state`, with local steps its rate, and with a dissipation stage its diffusion
 * speeds. A face holds `flux`, its wave speed, and
 * `graded`: the values whose gradients the model needs, if it needs any.
 */
export interface Tracing {
  scheme: Scheme;
  context: StepContext;
  precision: Precision;
  state: PackedVector;
  flux: PackedVector;
  graded: PackedVector;
}

export const diffusionPlace = ({ scheme, state }: Tracing): number =>
  state.size + (scheme.localSteps ? 1 : 0);
export const cellSize = (tracing: Tracing): number =>
  diffusionPlace(tracing) + (tracing.scheme.dissipation ? tracing.scheme.grid.length : 0);
export const faceSize = ({ flux, graded }: Tracing): number => flux.size + 1 + graded.size;

/** The components of a port from this one on. */
export const from = (port: ItemPort, first: number): Pick<ItemPort, 'load' | 'store'> => ({
  load: (component) => port.load(first + component),
  store: (component, value) => port.store(first + component, value),
});

export function storeFace(
  { flux, graded, scheme }: Tracing,
  face: ItemPort,
  values: Vector,
  speed: Scalar,
  [left, right]: Vector[],
): void {
  const { gradients } = scheme.model;
  face.store(flux.size, speed);
  flux.store(face, values);
  if (gradients)
    graded.store(
      from(face, flux.size + 1),
      math`(${gradients.of(left)} + ${gradients.of(right)}) / 2`,
    );
}

export interface FaceRecord {
  flux: Vector;
  speed: Scalar;
  graded: Vector;
}

export function loadFace({ flux, graded }: Tracing, face: ItemPort): FaceRecord {
  return {
    flux: flux.load(face),
    speed: face.load(flux.size),
    graded: graded.load(from(face, flux.size + 1)),
  };
}

/** Fetches the cell some rows further on, while arithmetic leaves the memory idle. */
export function hintAhead(tracing: Tracing, cell: ItemPort, rows: number): void {
  const size = cellSize(tracing);
  if (tracing.scheme.grid.length > 1) for (let k = 0; k < size; k++) cell.hint(rows * size + k);
}
