/**
 * Schedules the fluxes through chosen faces, with the row sweep's kernels on lists. So a face that
 * both sweeps compute gets the same flux, and each side of a thin wall gets ghost states of its own.
 */
import type { Element } from '../../../grid/cut-cells.js';
import { asPlane } from '../../../grid/cut-cells.js';
import { EDGES } from '../../../grid/walls.js';
import type { Launch } from '../../../kernels/machine.js';
import { wrapped, type Band } from './band.js';
import { SIDES, type Side } from './compile.js';
import { listLaunch } from './launches.js';
import { other } from './passes.js';
import { wraps, type GridDirection, type Scheme } from './scheme.js';
import { cellSize, faceSize } from './tracing.js';

/** A column and a row. The row is numbered on past a periodic edge, as halo rows are. */
export type Cell = readonly [number, number];

export const cellNumbered = ({ columns }: Band, cell: number): Cell => [
  cell % columns,
  Math.floor(cell / columns),
];

/** What lies on one side of a cell: another cell, or the name of a boundary. */
export function neighbourOf(
  scheme: Scheme,
  cell: Cell,
  axis: GridDirection,
  side: Side,
): Cell | string {
  const plane = asPlane(scheme.grid);
  const [across, along] = [axis, 1 - axis].map((a) => wrapped(cell[a], plane[a].cells));
  const face = across + side;
  const wall = scheme.walls.find(
    (w) => w.normal === axis && w.face === face && along >= w.start && along < w.end,
  );
  if (wall) return wall.name;
  if (face % plane[axis].cells === 0 && !wraps(scheme, axis)) return EDGES[axis][side];
  const step = side ? 1 : -1;
  return axis === 0
    ? [wrapped(cell[0] + step, plane[0].cells), cell[1]]
    : [cell[0], cell[1] + step];
}

const PHASES = ['cell ghosts', 'reconstruction', 'face ghosts', 'fluxes'] as const;

export class ListSweep {
  private readonly work: Map<number, number[][]>[] = [];
  private readonly made = new Map<string, number[]>();
  private readonly stateSlot: () => number;
  private readonly faceSlot: () => number;
  private readonly ids: Band['compiled']['ids'];

  /** It reads the buffer `from`. The face states of `counted` cells add to the tally of fallbacks. */
  constructor(
    readonly band: Band,
    private readonly from: number,
    private readonly counted: ReadonlySet<string> = new Set(),
  ) {
    this.ids = band.compiled.ids;
    this.stateSlot = band.slots(cellSize(band.compiled));
    this.faceSlot = band.slots(faceSize(band.compiled));
  }

  /** Adds an item to a list that runs after the fluxes, and after those of earlier rounds. */
  later(round: number, kernel: number, item: number[]): void {
    const lists = (this.work[PHASES.length + round] ??= new Map<number, number[][]>());
    if (!lists.has(kernel)) lists.set(kernel, []);
    lists.get(kernel)?.push(item);
  }

  launches(): Launch[] {
    return this.work.flatMap((lists) =>
      [...lists].map(([kernel, items]) => listLaunch(kernel, items)),
    );
  }

  /** The address of the record of a face. `beyond` is what lies there, if not the next cell. */
  face(
    cell: Cell,
    axis: GridDirection,
    side: Side,
    beyond = this.neighbour(cell, axis, side),
  ): number {
    const { ids, band } = this;
    if (typeof beyond !== 'string')
      return this.flux(
        axis,
        side,
        this.faceSide(cell, axis, side),
        this.faceSide(beyond, axis, other(side)),
      );
    const { ghost, wall } = ids.boundary(beyond, axis, side);
    if (wall !== undefined)
      return this.once('fluxes', wall, [this.addressOf(cell)], this.faceSlot, 'first');
    const inside = this.faceSide(cell, axis, side);
    const onFace = this.once('face ghosts', ghost, [inside[0]], this.stateSlot);
    return this.flux(axis, side, inside, [
      onFace,
      this.once('cell ghosts', ghost, [inside[1]], this.stateSlot),
      band.constant([0]),
    ]);
  }

  /** The address of the record of a wall in a cut cell. Its flux is that into the wall. */
  cutWall({ surface, cell, normal }: Element): number {
    const given = [this.addressOf(cellNumbered(this.band, cell)), this.band.constant(normal)];
    return this.once(
      'fluxes',
      this.ids.cut?.walls.get(surface) as number,
      given,
      this.faceSlot,
      'first',
    );
  }

  private flux(axis: GridDirection, side: Side, inside: number[], outside: number[]): number {
    const sides = side ? [...inside, ...outside] : [...outside, ...inside];
    return this.once(
      'fluxes',
      this.ids.flux[axis],
      [this.band.tally, ...sides],
      this.faceSlot,
      'first',
    );
  }

  private addressOf(cell: Cell): number {
    return this.band.cell(this.from, ...cell);
  }

  private neighbour(cell: Cell, axis: GridDirection, side: Side): Cell | string {
    return neighbourOf(this.band.compiled.scheme, cell, axis, side);
  }

  /** Neighbours share ghosts, face states and fluxes, and each is computed and counted once. */
  private shared(
    phase: (typeof PHASES)[number],
    kernel: number,
    given: number[],
    make: () => { slots: number[]; item: number[] },
  ): number[] {
    const key = `${kernel}: ${given.join()}`;
    if (!this.made.has(key)) {
      const { slots, item } = make();
      this.later(PHASES.indexOf(phase) - PHASES.length, kernel, item);
      this.made.set(key, slots);
    }
    return this.made.get(key) as number[];
  }

  /** For a kernel with one result, which is its first port or its last. */
  private once(
    phase: (typeof PHASES)[number],
    kernel: number,
    given: number[],
    slotOf: () => number,
    place: 'first' | 'last' = 'last',
  ): number {
    return this.shared(phase, kernel, given, () => {
      const slot = slotOf();
      return { slots: [slot], item: place === 'first' ? [slot, ...given] : [...given, slot] };
    })[0];
  }

  /** A cell's ports in the flux kernel of the face on that side of it. */
  private faceSide(cell: Cell, axis: GridDirection, side: Side): number[] {
    const { band, ids } = this;
    const [centre, weight] = [
      this.addressOf(cell),
      band.constant([this.counted.has(cell.join()) ? 1 : 0]),
    ];
    if (
      ids.reconstruct === undefined ||
      band.compiled.scheme.mesh?.flat.has(cell[1] * band.columns + cell[0])
    )
      return [centre, centre, weight];
    const [behind, ahead] = SIDES.map((towards) => {
      const next = this.neighbour(cell, axis, towards);
      return typeof next === 'string'
        ? this.once(
            'cell ghosts',
            ids.boundary(next, axis, towards).ghost,
            [centre],
            this.stateSlot,
          )
        : this.addressOf(next);
    });
    const states = this.shared('reconstruction', ids.reconstruct, [behind, centre, ahead], () => {
      const slots = SIDES.map(this.stateSlot);
      return { slots, item: [behind, centre, ahead, ...slots, band.control] };
    });
    return [states[side], centre, weight];
  }
}
