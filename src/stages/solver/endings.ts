/** What solvers say and save when they do not end as was hoped. */
import type { Field } from '../../grid/field.js';
import type { Grid } from '../../grid/grid.js';
import { vtkGrid } from '../../io/vtk.js';
import type { StageContext } from '../graph-stage.js';

/** Saves the state of a solve that will not reach its end, and says where. */
export async function saveLastGood(
  grid: Grid,
  read: () => Promise<Field>,
  { files }: StageContext,
): Promise<string> {
  if (!files) return '';
  const file = await files.write('.last-good.vtr', vtkGrid(grid, await read()));
  return `The last good state is in ${files.pathOf(file)}. `;
}

export function notSteady(steps: number, drift?: number): string {
  const moving =
    drift === undefined ? 'which is too few to judge' : `with a drift of ${drift.toExponential(1)}`;
  return `not steady after ${steps} steps, ${moving}. Its output is from there. Raise until.maxSteps to go further.`;
}
