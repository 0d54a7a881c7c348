/** An inflow holds its state fixed, which is right only if the flow's disturbance ends before it. */
import type { Field } from '../../grid/field.js';
import { cellCount, cellIndices, describeCell, type Grid } from '../../grid/grid.js';
import { EDGES } from '../../grid/walls.js';
import { gasConstant } from '../../physics/gas.js';
import { meanDiagonal } from '../../physics/tensor.js';
import type { Setup } from '../graph-stage.js';

const NOTICEABLE = 0.05;

/** Of an average over particles, a difference counts only beyond this many standard errors. */
const SIGNIFICANT = 5;

/** A warning for each inflow edge beside which the density or temperature is not the inflow's. */
export function inflowWarnings(
  { boundaries, states, gas }: Setup,
  grid: Grid,
  field: Field,
): string[] {
  return grid.flatMap(({ cells: along }, axis) =>
    EDGES[axis].flatMap((edge, side) => {
      const name = boundaries[edge].particles?.emits;
      if (name === undefined) return [];
      const cells: number[] = [];
      for (let cell = 0; cell < cellCount(grid); cell++)
        if (cellIndices(grid, cell)[axis] === side * (along - 1) && field.moments(cell)[0] > 0)
          cells.push(cell);
      const [beside, rho] = [field.pick(cells), states[name].rho as number];
      const given = { rho, T: (meanDiagonal(states[name].P) as number) / (rho * gasConstant(gas)) };
      let worst = { excess: NOTICEABLE, text: '' };
      for (const quantity of ['rho', 'T'] as const) {
        const errors = beside.error(quantity);
        beside.quantity(quantity).forEach((value, k) => {
          const excess =
            (Math.abs(value - given[quantity]) - SIGNIFICANT * (errors?.[k] ?? 0)) /
            given[quantity];
          if (excess > worst.excess)
            worst = {
              excess,
              text: `in ${describeCell(grid, cells[k])}, ${quantity} is ${(value / given[quantity]).toPrecision(3)} times that of "${name}"`,
            };
        });
      }
      return worst.text
        ? [
            `the disturbance reaches the inflow on the ${edge} edge: ${worst.text}. If that edge stands for an undisturbed stream, move it further away.`,
          ]
        : [];
    }),
  );
}
