/**
 * The launches that step a band as if it had no walls inside. They go row by row, so face states
 * and fluxes live in a few rows that stay in cache, and each is computed once.
 *
 * A boundary acts twice: on the last cell, to give its slope a neighbour, and on that cell's face
 * state, to give the flux its other side.
 */
import { EDGES } from '../../../grid/walls.js';
import type { Launch } from '../../../kernels/machine.js';
import { HALO, other, wrapped, type Band, type BufferIndex } from './band.js';
import { SIDES, type Side } from './compile.js';
import { listLaunch, rowLaunch } from './launches.js';
import { wraps, type GridDirection } from './scheme.js';

/** Reserves the scratch rows, and gives the launches that step from either buffer. */
export function rowSweep(band: Band): (from: BufferIndex) => Launch[] {
  const { columns, tally } = band;
  const { scheme, ids, state, flux } = band.compiled;
  const pair = (components: number): number[] => [0, 1].map(() => band.reserveRows(components));
  // Along y, a row's upper face state and flux are used with the next row, so two rows alternate.
  const [xStates, yUpperStates] = [pair(state.size), pair(state.size)];
  const yLowerState = band.reserveRows(state.size);
  const [xFluxes, yFluxes] = [band.reserveRows(flux.size + 1), pair(flux.size + 1)];
  const edge = (axis: GridDirection, side: Side): number =>
    ids.ghost(EDGES[axis][side], axis, side);
  const wrapsX = wraps(scheme, 0);
  const lastColumn = [0, columns - 1];
  const outward = [-1, 1];

  return (from) => {
    const cell = (column: number, row: number): number => band.cell(from, column, row);
    const faceSide = (onFace: number, column: number, row: number): number[] => [
      onFace,
      cell(column, row),
      band.weight(column, row),
    ];

    function ghostColumns(side: Side): Launch {
      const depths = wrapsX ? Array.from({ length: HALO }, (_, k) => k + 1) : [1];
      const items = band.rows.flatMap((row) =>
        depths.map((depth) => {
          const ghost = lastColumn[side] + depth * outward[side];
          return [cell(wrapsX ? wrapped(ghost, columns) : lastColumn[side], row), cell(ghost, row)];
        }),
      );
      return listLaunch(edge(0, side), items);
    }

    function ghostRow(side: Side): Launch[] {
      const row = side ? band.end - 1 : band.first;
      const inner = row + outward[side];
      // A band one row from the edge reconstructs the edge's row too.
      const last = [row, inner].find((j) => band.exists(j) && !band.exists(j + outward[side]));
      if (last === undefined) return [];
      return [rowLaunch(edge(1, side), columns, cell(0, last), cell(0, last + outward[side]))];
    }

    function fluxesAlongX(row: number): Launch[] {
      const fluxes = (lower: number, upper: number): Launch => {
        const [left, right] = [faceSide(upper - 1, -1, row), faceSide(lower, 0, row)];
        return rowLaunch(ids.flux[0], columns + 1, xFluxes, tally, ...left, ...right);
      };
      if (ids.reconstruct === undefined) return [fluxes(cell(0, row), cell(0, row))];
      const start = wrapsX ? -1 : 0;
      const stencil = [-1, 0, 1].map((offset) => cell(start + offset, row));
      const outputs = xStates.map((states) => states + start);
      const ghostStates = (side: Side): Launch => {
        const column = lastColumn[side];
        const item = [xStates[side] + column, xStates[1 - side] + column + outward[side]];
        return listLaunch(edge(0, side), [item]);
      };
      return [
        rowLaunch(ids.reconstruct, columns - 2 * start, ...stencil, ...outputs),
        ...(wrapsX ? [] : SIDES.map(ghostStates)),
        fluxes(xStates[0], xStates[1]),
      ];
    }

    const yUpper = (row: number): number => (scheme.limiter ? yUpperStates[row & 1] : cell(0, row));
    const yLower = (row: number): number => (scheme.limiter ? yLowerState : cell(0, row));

    function statesAlongY(row: number): Launch[] {
      if (ids.reconstruct === undefined || !band.exists(row)) return [];
      const stencil = [-1, 0, 1].map((offset) => cell(0, row + offset));
      return [rowLaunch(ids.reconstruct, columns, ...stencil, yLower(row), yUpper(row))];
    }

    function fluxesBelow(row: number): Launch[] {
      const sides = [yUpper(row - 1), yLower(row)];
      const ports = SIDES.flatMap((side) => faceSide(sides[side], 0, row - 1 + side));
      const missing = SIDES.filter((side) => scheme.limiter && !band.exists(row - 1 + side));
      return [
        ...statesAlongY(row),
        ...missing.map((side) => rowLaunch(edge(1, side), columns, sides[1 - side], sides[side])),
        rowLaunch(ids.flux[1], columns, yFluxes[row & 1], tally, ...ports),
      ];
    }

    function update(row: number, ...yFaces: number[]): Launch {
      const cells = [cell(0, row), band.cell(other(from), 0, row), band.weight(0, row)];
      const faces = [xFluxes, xFluxes + 1, ...yFaces];
      return rowLaunch(ids.update, columns, ...cells, band.control, tally, ...faces);
    }

    if (scheme.grid.length === 1)
      return [...SIDES.map(ghostColumns), ...fluxesAlongX(0), update(0)];
    return [
      ...SIDES.map(ghostColumns),
      ...SIDES.flatMap(ghostRow),
      ...statesAlongY(band.first - 1),
      ...fluxesBelow(band.first),
      ...band.rows.flatMap((row) => [
        ...fluxesBelow(row + 1),
        ...fluxesAlongX(row),
        update(row, yFluxes[row & 1], yFluxes[(row + 1) & 1]),
      ]),
    ];
  };
}
