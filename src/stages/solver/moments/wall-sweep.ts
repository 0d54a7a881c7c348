/** The launches that step again the cells near walls, and overwrite the row sweep's result there. */
import { asPlane } from '../../../grid/cut-cells.js';
import type { Volume } from '../../../grid/cut-mesh.js';
import { EDGES } from '../../../grid/walls.js';
import type { Launch } from '../../../kernels/machine.js';
import { GATHERED, metricOf, sumSize, WEIGHT_SIZE } from './balance.js';
import { HALO, wrapped, type Band } from './band.js';
import { SIDES } from './compile.js';
import { cellNumbered, ListSweep, type Cell } from './list-sweep.js';
import type { Pass } from './passes.js';
import { directionsOf, wraps } from './scheme.js';

/** The cells of a band for which the row sweep's result does not stand. */
export function wallCells(band: Band): Cell[] {
  const { scheme } = band.compiled;
  const plane = asPlane(scheme.grid);
  const cells = new Map<string, Cell>();
  const add = (cell: Cell): unknown => band.owns(cell[1]) && cells.set(cell.join(), cell);
  function addStrip(normal: number, [first, last]: number[], [start, end]: number[]): void {
    const count = plane[normal].cells;
    for (let across = first; across < last; across++) {
      if ((across < 0 || across >= count) && !wraps(scheme, normal as 0 | 1)) continue;
      for (let along = start; along < end; along++)
        add(normal === 0 ? [wrapped(across, count), along] : [along, wrapped(across, count)]);
    }
  }
  for (const { normal, face, start, end } of scheme.walls)
    addStrip(normal, [face - HALO, face + HALO], [start, end]);
  for (const axis of directionsOf(scheme.grid)) {
    for (const side of SIDES.filter((each) => scheme.setup.boundaries[EDGES[axis][each]].flux)) {
      const index = side * (plane[axis].cells - 1);
      addStrip(axis, [index, index + 1], [0, plane[1 - axis].cells]);
    }
  }
  for (const cell of scheme.mesh?.volumes.keys() ?? []) add(cellNumbered(band, cell));
  scheme.mesh?.solid.forEach((solid, cell) => solid && add(cellNumbered(band, cell)));
  return [...cells.values()];
}

/** Sums the faces of a cut cell, and gives the sum's address and the first round that may read it. */
function gather(
  sweep: ListSweep,
  cell: Cell,
  { faces, walls, capacity }: Volume,
  sumSlot: () => number,
): { sum: number; round: number } {
  const { band } = sweep;
  const weights = (area: number, sign: number, outward: readonly number[]): number =>
    band.constant(
      [sign, ...outward].map(
        (part) => (part * area * band.compiled.context.units.length) / capacity,
      ),
    );
  const terms = [
    ...faces.map(({ axis, side, area, beyond }) => [
      sweep.face(
        cell,
        axis,
        side,
        typeof beyond === 'string' ? beyond : cellNumbered(band, beyond),
      ),
      weights(area, side ? -1 : 1, [0, 0].with(axis, side ? 1 : -1)),
    ]),
    ...walls.map((wall) => [
      sweep.cutWall(wall),
      weights(
        wall.area,
        -1,
        wall.normal.map((part) => -part),
      ),
    ]),
  ];
  let [sum, round] = [band.constant(new Array<number>(sumSize(band.compiled)).fill(0)), 0];
  for (; round * GATHERED < terms.length; round++) {
    const padding = [terms[0][0], band.constant(new Array<number>(WEIGHT_SIZE).fill(0))];
    const some = Array.from({ length: GATHERED }, (_, k) => terms[round * GATHERED + k] ?? padding);
    const before = sum;
    sweep.later(round, band.compiled.ids.cut?.gather[round % 2] as number, [
      (sum = sumSlot()),
      before,
      ...some.flat(),
    ]);
  }
  return { sum, round };
}

/** `parity` is the buffer with the state at the start of the step. */
export function wallSweep(
  band: Band,
  cells: readonly Cell[],
  parity: number,
  { from, to, start, stage }: Pass,
): Launch[] {
  const { scheme, ids, context } = band.compiled;
  const sweep = new ListSweep(band, from, new Set(cells.map((cell) => cell.join())));
  const sumSlot = band.slots(sumSize(band.compiled));
  const updates: [kernel: number, item: number[]][] = [];
  let lastRound = 0;
  for (const cell of cells) {
    const number = cell[1] * band.columns + cell[0];
    const volume = scheme.mesh?.volumes.get(number);
    const ports = (metric: number): number[] => [
      ...[from, to, start].map((buffer) => band.cell(buffer, ...cell)),
      band.constant([1]),
      metric,
      band.control,
      band.tally,
    ];
    if (ids.cut && scheme.mesh?.solid[number]) {
      updates.push([ids.cut.hold, [parity, to].map((buffer) => band.cell(buffer, ...cell))]);
    } else if (ids.cut && volume) {
      const { sum, round } = gather(sweep, cell, volume, sumSlot);
      lastRound = Math.max(lastRound, round);
      updates.push([
        ids.cut.update[stage],
        [...ports(band.constant(metricOf(scheme.grid, number, context.units.length, volume))), sum],
      ]);
    } else {
      const faces = directionsOf(scheme.grid).flatMap((axis) =>
        SIDES.map((side) => sweep.face(cell, axis, side)),
      );
      updates.push([ids.update[stage], [...ports(band.metric(...cell)), ...faces]]);
    }
  }
  for (const [kernel, item] of updates) sweep.later(lastRound, kernel, item);
  return sweep.launches();
}
