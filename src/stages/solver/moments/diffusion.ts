/**
 * Carries a dissipation stage's diffusivity into the step. The host evaluates it now and then, and
 * leaves with each cell the speeds ε/dx, one for each axis. A face takes the lesser of its two cells',
 * so nothing diffuses into a cell that has none, nor through a boundary.
 */
import { widthOf } from '../../../grid/grid.js';
import { min, type Scalar, type Vector } from '../../../kernels/expression.js';
import type { ItemPort } from '../../../kernels/kernel.js';
import { math } from '../../../kernels/math.js';
import { tabulator } from '../../../kernels/tabulate.js';
import type { Dissipation } from '../../dissipation/define.js';
import { directionsOf, type GridDirection } from './scheme.js';
import { diffusionPlace, type Tracing } from './tracing.js';
import type { Rows } from './rows.js';

/** What diffusion adds to a face's flux, and to the speed that limits the step. */
export function diffusionAcross(
  tracing: Tracing,
  cells: ItemPort[],
  axis: GridDirection,
): { flux: Scalar | Vector; speed: Scalar } {
  const { scheme, state } = tracing;
  if (!scheme.dissipation) return { flux: 0, speed: 0 };
  const [left, right] = cells.map((cell) => scheme.model.conserved(state.load(cell)));
  const [a, b] = cells.map((cell) => cell.load(diffusionPlace(tracing) + axis));
  return { flux: math`${min(a, b)} * (${left} - ${right})`, speed: math`2 * ${min(a, b)}` };
}

export const diffusivities = (
  { scheme: { grid }, context }: Pick<Tracing, 'scheme' | 'context'>,
  dissipation: Dissipation,
  W: Vector,
): Vector => {
  const extent = Math.max(...grid.map(({ from, to }) => to - from)) / context.units.length;
  return directionsOf(grid).map((axis) => dissipation({ ...context, W, axis, extent }));
};

/** A function that sets every cell's speeds from its state in a buffer. */
export function diffuser(
  tracing: Tracing,
  dissipation: Dissipation,
  rows: Rows,
): (buffer: number) => Promise<void> {
  const {
    scheme: { grid },
    state,
    context,
  } = tracing;
  const [columns, given] = [grid[0].cells, rows.lengthOf('state')];
  const tabulate = tabulator(state.size, (values) =>
    diffusivities(tracing, dissipation, state.load({ load: (k) => values[k] })),
  );
  return async (buffer) => {
    for await (const { first, values } of rows.readAll('state', buffer)) {
      const cells = values.length / state.size;
      const found = tabulate(cells, (cell) =>
        state.carried.map(
          (_, k) => values[Math.floor(cell / columns) * given + k * columns + (cell % columns)],
        ),
      );
      const speeds = new Float64Array(grid.length * cells).map((_, k) => {
        const [row, axis, column] = [
          Math.floor(k / columns / grid.length),
          Math.floor(k / columns) % grid.length,
          k % columns,
        ];
        const speed =
          (found[axis][row * columns + column] * context.units.length) /
          widthOf(grid[axis], axis ? first + row : column);
        return speed > 0 && speed < Infinity ? speed : 0;
      });
      await rows.write('diffusion', buffer, { first, values: speeds });
    }
  };
}
