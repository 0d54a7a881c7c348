/**
 * The launches that step again the cells whose stencil meets a wall, and overwrite the row sweep's
 * result there. They use the same kernels on lists of cells, so a face that both sweeps compute
 * gets the same flux to the bit, and each side of a thin wall gets ghost states of its own.
 */
import { EDGES } from '../../../grid/walls.js';
import type { Launch } from '../../../kernels/machine.js';
import { HALO, wrapped, type Band } from './band.js';
import { SIDES, type Side } from './compile.js';
import { listLaunch } from './launches.js';
import { other, type Pass } from './passes.js';
import { directionsOf, wallsOf, wraps, type GridDirection, type Scheme } from './scheme.js';

/** A column and a row. The row is numbered on past a periodic edge, as halo rows are. */
export type Cell = readonly [number, number];

/** The cells of a band that are within the stencil's reach of a wall. */
export function wallCells(band: Band): Cell[] {
  const { scheme } = band.compiled;
  const cells = new Map<string, Cell>();
  for (const { normal, face, start, end } of wallsOf(scheme)) {
    const count = scheme.grid[normal].cells;
    for (let across = face - HALO; across < face + HALO; across++) {
      if ((across < 0 || across >= count) && !wraps(scheme, normal)) continue;
      for (let along = start; along < end; along++) {
        const index = wrapped(across, count);
        const cell: Cell = normal === 0 ? [index, along] : [along, index];
        if (band.owns(cell[1])) cells.set(cell.join(), cell);
      }
    }
  }
  return [...cells.values()];
}

/** What lies on one side of a cell: another cell, or the name of a boundary. */
function neighbours(
  scheme: Scheme,
): (cell: Cell, axis: GridDirection, side: Side) => Cell | string {
  const walls = wallsOf(scheme);
  return (cell, axis, side) => {
    const [across, along] = [axis, 1 - axis].map((a) => wrapped(cell[a], scheme.grid[a].cells));
    const face = across + side;
    const wall = walls.find(
      (w) => w.normal === axis && w.face === face && along >= w.start && along < w.end,
    );
    if (wall) return wall.name;
    if (face % scheme.grid[axis].cells === 0 && !wraps(scheme, axis)) return EDGES[axis][side];
    const step = side ? 1 : -1;
    return axis === 0
      ? [wrapped(cell[0] + step, scheme.grid[0].cells), cell[1]]
      : [cell[0], cell[1] + step];
  };
}

/** Hands out room for single records, several to a row. */
function slots(band: Band, components: number): () => number {
  let [next, end] = [0, 0];
  return () => {
    if (next === end) {
      next = band.reserveRows(components);
      end = next + band.columns;
    }
    return next++;
  };
}

const PHASES = ['cell ghosts', 'reconstruction', 'face ghosts', 'fluxes', 'update'] as const;
type Phase = (typeof PHASES)[number];

/** `one` and `zero` are the addresses of those two weights. */
export function wallSweep(
  band: Band,
  cells: readonly Cell[],
  { from, to, start, stage }: Pass,
  { one, zero }: { one: number; zero: number },
): Launch[] {
  const { scheme, ids, state, flux } = band.compiled;
  const beside = neighbours(scheme);
  const [stateSlot, fluxSlot] = [slots(band, state.size), slots(band, flux.size + 1)];
  const counted = new Set(cells.map((cell) => cell.join()));
  const addressOf = (cell: Cell): number => band.cell(from, ...cell);

  const work = PHASES.map(() => new Map<number, number[][]>());
  function schedule(phase: Phase, kernel: number, item: number[]): void {
    const lists = work[PHASES.indexOf(phase)];
    if (!lists.has(kernel)) lists.set(kernel, []);
    lists.get(kernel)?.push(item);
  }

  // Neighbours share ghosts, face states and fluxes, and each is computed and counted once.
  const made = new Map<string, number[]>();
  function once(kernel: number, given: number[], make: () => number[]): number[] {
    const key = `${kernel}: ${given.join()}`;
    if (!made.has(key)) made.set(key, make());
    return made.get(key) as number[];
  }

  function ghost(phase: Phase, kernel: number, inside: number): number {
    return once(kernel, [inside], () => {
      const slot = stateSlot();
      schedule(phase, kernel, [inside, slot]);
      return [slot];
    })[0];
  }

  /** The address of the next cell on that side, or of its ghost. */
  function nextCell(cell: Cell, axis: GridDirection, side: Side): number {
    const neighbour = beside(cell, axis, side);
    if (typeof neighbour !== 'string') return addressOf(neighbour);
    return ghost('cell ghosts', ids.ghost(neighbour, axis, side), addressOf(cell));
  }

  /** A cell's ports in the flux kernel of the face on that side of it. */
  function faceSide(cell: Cell, axis: GridDirection, side: Side): number[] {
    const { reconstruct } = ids;
    const [centre, weight] = [addressOf(cell), counted.has(cell.join()) ? one : zero];
    if (reconstruct === undefined) return [centre, centre, weight];
    const stencil = [nextCell(cell, axis, 0), centre, nextCell(cell, axis, 1)];
    const states = once(reconstruct, stencil, () => {
      const slots = SIDES.map(stateSlot);
      schedule('reconstruction', reconstruct, [...stencil, ...slots, band.control]);
      return slots;
    });
    return [states[side], centre, weight];
  }

  function faceFlux(cell: Cell, axis: GridDirection, side: Side): number {
    const inside = faceSide(cell, axis, side);
    const neighbour = beside(cell, axis, side);
    const outside =
      typeof neighbour === 'string'
        ? [
            ghost('face ghosts', ids.ghost(neighbour, axis, side), inside[0]),
            nextCell(cell, axis, side),
            zero,
          ]
        : faceSide(neighbour, axis, other(side));
    const sides = side ? [...inside, ...outside] : [...outside, ...inside];
    return once(ids.flux[axis], sides, () => {
      const slot = fluxSlot();
      schedule('fluxes', ids.flux[axis], [slot, band.tally, ...sides]);
      return [slot];
    })[0];
  }

  for (const cell of cells) {
    const faces = directionsOf(scheme.grid).flatMap((axis) =>
      SIDES.map((side) => faceFlux(cell, axis, side)),
    );

    schedule('update', ids.update[stage], [
      ...[from, to, start].map((buffer) => band.cell(buffer, ...cell)),
      one,
      band.control,
      band.tally,
      ...faces,
    ]);
  }
  return work.flatMap((lists) => [...lists].map(([kernel, items]) => listLaunch(kernel, items)));
}
