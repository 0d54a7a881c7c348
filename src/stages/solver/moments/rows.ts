/** Moves whole rows of cells between the host and the bands, a few at a time. */
import { rowCount } from '../../../grid/grid.js';
import type { Partition } from '../../partitions.js';
import { HALO, wrapped, type Band } from './band.js';
import { bufferCount } from './passes.js';
import { wraps } from './scheme.js';
import { diffusionPlace, type Tracing } from './tracing.js';

/** What a solver keeps for each cell. Local steps have a `rate`, and a dissipation stage has `diffusion`. */
export const ROW_PARTS = ['state', 'anchor', 'rate', 'diffusion'] as const;
export type RowPart = (typeof ROW_PARTS)[number];

/** Some rows in turn. Each holds all its cells' first component, then their second, in kernel units. */
export interface RowRun {
  first: number;
  values: Float64Array;
}

const CELLS_AT_A_TIME = 2 ** 14;

export function partWidth({ scheme, state }: Tracing, part: RowPart): number {
  if (part === 'rate') return scheme.localSteps ? 1 : 0;
  if (part === 'diffusion') return scheme.dissipation ? scheme.grid.length : 0;
  return state.size;
}

/** The address of the first component in cell 0. */
function addressOf(band: Band, part: RowPart, buffer: number, row: number): number {
  if (part === 'anchor') return band.anchor(row);
  const component = {
    state: 0,
    rate: band.compiled.state.size,
    diffusion: diffusionPlace(band.compiled),
  }[part];
  return band.cell(buffer, 0, row) + component * band.pitch;
}

export class Rows {
  private readonly columns: number;
  private readonly count: number;

  constructor(
    private readonly compiled: Tracing,
    private readonly owners: readonly { band: Band; partition: Partition }[],
  ) {
    [this.columns, this.count] = [compiled.scheme.grid[0].cells, rowCount(compiled.scheme.grid)];
  }

  /** All rows, as ranges that depend on the grid alone. */
  *ranges(): Generator<{ first: number; end: number }> {
    const stride = Math.ceil(CELLS_AT_A_TIME / this.columns);
    for (let first = 0; first < this.count; first += stride)
      yield { first, end: Math.min(first + stride, this.count) };
  }

  lengthOf(part: RowPart): number {
    return partWidth(this.compiled, part) * this.columns;
  }

  /** The rows, which must be in order, end to end. */
  async read(part: RowPart, buffer: number, rows: readonly number[]): Promise<Float64Array> {
    const components = Array.from({ length: partWidth(this.compiled, part) }, (_, k) => k);
    const values = new Float64Array(rows.length * this.lengthOf(part));
    await Promise.all(
      this.owners.map(async ({ band, partition }) => {
        const own = rows.filter((row) => band.owns(row));
        const ranges = own.flatMap((row) =>
          components.map((k) => ({
            address: addressOf(band, part, buffer, row) + k * band.pitch,
            length: this.columns,
          })),
        );
        if (ranges.length > 0)
          values.set(await partition.snapshot(ranges), rows.indexOf(own[0]) * this.lengthOf(part));
      }),
    );
    return values;
  }

  async *readAll(part: RowPart, buffer: number): AsyncGenerator<RowRun> {
    for (const { first, end } of this.lengthOf(part) > 0 ? this.ranges() : []) {
      const rows = Array.from({ length: end - first }, (_, k) => first + k);
      yield { first, values: await this.read(part, buffer, rows) };
    }
  }

  /** Writes to every band that holds the rows, halos too. No kernel writes `diffusion`, so it goes to every buffer. */
  async write(part: RowPart, buffer: number, { first, values }: RowRun): Promise<void> {
    const { columns, compiled } = this;
    const [length, width] = [this.lengthOf(part), partWidth(compiled, part)];
    const buffers =
      part === 'diffusion'
        ? Array.from({ length: bufferCount(compiled.scheme) }, (_, k) => k)
        : [buffer];
    const ghosts = part === 'diffusion' && wraps(compiled.scheme, 0) ? HALO : 0;
    const writes = this.owners.flatMap(({ band, partition }) =>
      (length === 0 ? [] : [...band.rows, ...(part === 'anchor' ? [] : band.haloRows)]).flatMap(
        (row) => {
          const start = (wrapped(row, this.count) - first) * length;
          if (start < 0 || start >= values.length) return [];
          const block = new Float64Array((width - 1) * band.pitch + columns + 2 * ghosts);
          for (let k = 0; k < width; k++)
            for (let column = -ghosts; column < columns + ghosts; column++)
              block[k * band.pitch + ghosts + column] =
                values[start + k * columns + wrapped(column, columns)];
          return buffers.map((each) =>
            partition.write(addressOf(band, part, each, row) - ghosts, block),
          );
        },
      ),
    );
    await Promise.all(writes);
  }
}
