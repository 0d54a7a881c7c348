/** Tables of cells as CSV. Numbers are written in full: reading them back gives the same bits. */
import { QUANTITY_NAMES, type Field } from '../grid/field.js';
import { cellCentre, type Grid } from '../grid/grid.js';

export const CELL_COLUMNS: readonly string[] = ['x', 'y', ...QUANTITY_NAMES];

/** `field` holds just these cells. */
export function cellRows(
  grid: Grid,
  cells: readonly number[],
  field: Field,
  part: 'quantity' | 'error' = 'quantity',
): number[][] {
  const columns = QUANTITY_NAMES.map((name) => field[part](name) as Float64Array);
  return cells.map((cell, row) => {
    const [x, y = 0] = cellCentre(grid, cell);
    return [x, y, ...columns.map((column) => column[row])];
  });
}

export function csvText(rows: readonly (readonly (number | string)[])[]): string {
  return rows.map((row) => `${row.join(',')}\n`).join('');
}
