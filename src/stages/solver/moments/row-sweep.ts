/**
 * The launches that step a band as if it had no walls inside. Each face state and flux is computed
 * once. For a CPU they go row by row, through a few scratch rows that stay in cache. For a wide
 * backend every row has its own scratch, and each phase covers all rows before the next begins.
 *
 * A boundary acts twice: on the last cell, to give its slope a neighbour, and on that cell's face
 * state, to give the flux its other side.
 */
import { EDGES } from '../../../grid/walls.js';
import type { Launch } from '../../../kernels/machine.js';
import { HALO, wrapped, type Band } from './band.js';
import { SIDES, type Side } from './compile.js';
import { listLaunch, rowLaunch } from './launches.js';
import { other, type Pass } from './passes.js';
import { wraps, type GridDirection } from './scheme.js';
import { faceSize } from './tracing.js';

const OUTWARD = [-1, 1];

/** The address of cell 0 of a row. */
type Rows = (row: number) => number;

/** The work of one kernel on one row. */
type Phase = (row: number) => Launch[];

interface Scratch {
  /** The states on the lower and the upper face of each cell, along each axis. */
  states: Rows[][];
  /** The flux through the lower face of each cell, along each axis. */
  fluxes: Rows[];
}

function reserveScratch(band: Band, wide: boolean): Scratch {
  const { state, scheme } = band.compiled;
  const ring = (components: number, kept: number): Rows => {
    const length = wide ? band.rows.length + 2 : kept;
    const rows = Array.from({ length }, () => band.reserveRows(components));
    return (row) => rows[wrapped(row, length)];
  };
  // Along y, a row's upper face state and its flux are used again with the next row.
  return {
    states: scheme.limiter
      ? scheme.grid.map((_, axis) => [ring(state.size, 1), ring(state.size, 1 + axis)])
      : [],
    fluxes: scheme.grid.map((_, axis) => ring(faceSize(band.compiled), 1 + axis)),
  };
}

class RowSweep {
  private readonly cells: Rows = (row) => this.band.cell(this.pass.from, 0, row);
  private readonly ids: Band['compiled']['ids'];
  private readonly wrapsX: boolean;

  constructor(
    private readonly band: Band,
    private readonly scratch: Scratch,
    private readonly pass: Pass,
  ) {
    this.ids = band.compiled.ids;
    this.wrapsX = wraps(band.compiled.scheme, 0);
  }

  ghostCells(): Launch[] {
    const planar = this.band.compiled.scheme.grid.length > 1;
    return [
      ...SIDES.map((side) => this.ghostColumns(side)),
      ...(planar ? SIDES.flatMap((side) => this.ghostRow(side)) : []),
    ];
  }

  readonly statesAlongY: Phase = (row) => {
    const { band, ids } = this;
    if (ids.reconstruct === undefined || !band.exists(row)) return [];
    const stencil = [-1, 0, 1].map((offset) => this.cells(row + offset));
    const faces = SIDES.map((side) => this.faceStates(1, side)(row));
    return [rowLaunch(ids.reconstruct, band.columns, ...stencil, ...faces, band.control)];
  };

  /** After `statesAlongY`, these give the flux through the face below a row. */
  fluxesAlongY(): Phase[] {
    const { band, ids } = this;
    const beside = (row: number, side: Side): number =>
      this.faceStates(1, other(side))(row - 1 + side);
    const ghosts = SIDES.map(
      (side): Phase =>
        (row) =>
          ids.reconstruct === undefined || band.exists(row - 1 + side)
            ? []
            : [
                rowLaunch(
                  this.edge(1, side),
                  band.columns,
                  beside(row, other(side)),
                  beside(row, side),
                ),
              ],
    );
    const fluxes: Phase = (row) => {
      const ports = SIDES.flatMap((side) => this.fluxPorts(beside(row, side), 0, row - 1 + side));
      return [
        rowLaunch(ids.flux[1], band.columns, this.scratch.fluxes[1](row), band.tally, ...ports),
      ];
    };
    return [...ghosts, fluxes];
  }

  fluxesAlongX(): Phase[] {
    const { band, ids } = this;
    const { reconstruct } = ids;
    const fluxes: Phase = (row) => {
      const ports = SIDES.flatMap((side) =>
        this.fluxPorts(this.faceStates(0, other(side))(row) + side - 1, side - 1, row),
      );
      return [
        rowLaunch(ids.flux[0], band.columns + 1, this.scratch.fluxes[0](row), band.tally, ...ports),
      ];
    };
    if (reconstruct === undefined) return [fluxes];

    const start = this.wrapsX ? -1 : 0;
    const states: Phase = (row) => {
      const stencil = [-1, 0, 1].map((offset) => this.cells(row) + start + offset);
      const faces = SIDES.map((side) => this.faceStates(0, side)(row) + start);
      return [rowLaunch(reconstruct, band.columns - 2 * start, ...stencil, ...faces, band.control)];
    };
    const ghosts = SIDES.map((side): Phase => (row) => {
      const [inside, outside] = [side, other(side)].map(
        (face) => this.faceStates(0, face)(row) + this.lastColumn(side),
      );
      return [listLaunch(this.edge(0, side), [[inside, outside + OUTWARD[side]]])];
    });
    return [states, ...(this.wrapsX ? [] : ghosts), fluxes];
  }

  readonly update: Phase = (row) => {
    const { band } = this;
    const { from, to, start, stage } = this.pass;
    const cells = [
      ...[from, to, start].map((buffer) => band.cell(buffer, 0, row)),
      band.weight(0, row),
      band.metric(0, row),
    ];
    const faces = this.scratch.fluxes.flatMap((fluxes, axis) => [
      fluxes(row),
      axis === 0 ? fluxes(row) + 1 : fluxes(row + 1),
    ]);
    return [
      rowLaunch(this.ids.update[stage], band.columns, ...cells, band.control, band.tally, ...faces),
    ];
  };

  /** At first order a cell's face states are the cell itself. */
  private faceStates(axis: GridDirection, side: Side): Rows {
    return this.scratch.states.at(axis)?.[side] ?? this.cells;
  }

  private fluxPorts(onFace: number, column: number, row: number): number[] {
    return [onFace, this.cells(row) + column, this.band.weight(column, row)];
  }

  private edge(axis: GridDirection, side: Side): number {
    return this.ids.boundary(EDGES[axis][side], axis, side).ghost;
  }

  private lastColumn(side: Side): number {
    return side * (this.band.columns - 1);
  }

  private ghostColumns(side: Side): Launch {
    const { band, wrapsX } = this;
    const depths = Array.from({ length: wrapsX ? HALO : 1 }, (_, k) => k + 1);
    const items = band.rows.flatMap((row) =>
      depths.map((depth) => {
        const ghost = this.lastColumn(side) + depth * OUTWARD[side];
        const inside = wrapsX ? wrapped(ghost, band.columns) : this.lastColumn(side);
        return [this.cells(row) + inside, this.cells(row) + ghost];
      }),
    );
    return listLaunch(this.edge(0, side), items);
  }

  private ghostRow(side: Side): Launch[] {
    const { band } = this;
    const row = side ? band.end - 1 : band.first;
    // A band one row from the edge reconstructs the edge's row too.
    const last = [row, row + OUTWARD[side]].find(
      (j) => band.exists(j) && !band.exists(j + OUTWARD[side]),
    );
    if (last === undefined) return [];
    return [
      rowLaunch(
        this.edge(1, side),
        band.columns,
        this.cells(last),
        this.cells(last + OUTWARD[side]),
      ),
    ];
  }
}

/** Reserves the scratch rows, and gives the launches of any pass. */
export function rowSweep(band: Band, wide: boolean): (pass: Pass) => Launch[] {
  const scratch = reserveScratch(band, wide);
  const { rows, first } = band;
  const over = (phases: Phase[], tile: number[]): Launch[] =>
    phases.flatMap((phase) => tile.flatMap(phase));

  return (pass) => {
    const sweep = new RowSweep(band, scratch, pass);
    const alongX = [...sweep.fluxesAlongX(), sweep.update];
    if (scratch.fluxes.length === 1) return [...sweep.ghostCells(), ...over(alongX, rows)];
    const alongY = [sweep.statesAlongY, ...sweep.fluxesAlongY()];
    const tiles = wide ? [rows] : rows.map((row) => [row]);
    return [
      ...sweep.ghostCells(),
      ...sweep.statesAlongY(first - 1),
      ...(wide ? [] : over(alongY, [first])),
      ...tiles.flatMap((tile) => [
        ...over(alongY, [...(wide ? [first] : []), ...tile.map((row) => row + 1)]),
        ...over(alongX, tile),
      ]),
    ];
  };
}
