/** VTK XML files, as ParaView reads them. */
import { QUANTITY_NAMES, type Field, type QuantityName } from '../grid/field.js';
import { positionAt, type Grid } from '../grid/grid.js';
import { CLOSING_WIDTHS } from '../physics/raw-moments.js';

const SCALARS: QuantityName[] = ['rho', 'p', 'T', 'Txx', 'Tyy', 'Tzz', 'R'];

/** Positions among the fourteen moments. VTK orders a symmetric tensor xx, yy, zz, xy, yz, xz. */
export const MOMENT_ARRAYS = { u: [1, 2, 3], P: [4, 7, 9, 5, 8, 6], Q: [10, 11, 12] };

/** Inline binary data: base64 of the byte count and then the bytes. */
function dataArray(name: string, values: Float64Array, components = 1): string {
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(values.byteLength));
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const attributes = `type="Float64" Name="${name}" NumberOfComponents="${components}"`;
  const data = Buffer.concat([length, bytes]).toString('base64');
  return `<DataArray ${attributes} format="binary">${data}</DataArray>`;
}

/** What only particles give: the closing moments, and the standard errors. */
function particleArrays(field: Field): string[] {
  const { closing, count } = field;
  let first = 0;
  const moments = Object.entries(closing ? CLOSING_WIDTHS : {}).map(
    ([name, width]: [string, number]) => {
      const stride = (closing as Float64Array).length / count;
      const values = new Float64Array(count * width).map(
        (_, k) => (closing as Float64Array)[Math.floor(k / width) * stride + first + (k % width)],
      );
      first += width;
      return dataArray(name, values, width);
    },
  );
  const errors = field.errors ? QUANTITY_NAMES : [];
  return [
    ...moments,
    ...errors.map((name) => dataArray(`${name}_error`, field.error(name) as Float64Array)),
  ];
}

function vtkFile(type: string, attributes: string, lines: string[]): Uint8Array {
  const all = [
    '<?xml version="1.0"?>',
    `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">`,
    `<${type}${attributes}>`,
    ...lines,
    `</${type}>`,
    '</VTKFile>',
  ];
  // Not joined as text: a large field would pass the longest string that Node allows.
  return Buffer.concat(all.map((line) => Buffer.from(`${line}\n`)));
}

/** A rectilinear grid (.vtr) with all fourteen moments, the temperatures and any `more`, as cell data. */
export function vtkGrid(
  grid: Grid,
  field: Field,
  more: Record<string, Float64Array> = {},
): Uint8Array {
  const axes = [0, 1, 2].map((axis) => grid.at(axis));
  const extent = axes.map((axis) => `0 ${axis?.cells ?? 0}`).join(' ');
  const faces = axes.map((axis) =>
    axis
      ? new Float64Array(axis.cells + 1).map((_, k) => positionAt(axis, k))
      : new Float64Array(1),
  );
  const groups = Object.entries(MOMENT_ARRAYS).map(([name, picks]) => {
    const values = new Float64Array(field.count * picks.length).map(
      (_, k) => field.moments(Math.floor(k / picks.length))[picks[k % picks.length]],
    );
    return dataArray(name, values, picks.length);
  });
  return vtkFile('RectilinearGrid', ` WholeExtent="${extent}"`, [
    `<Piece Extent="${extent}">`,
    '<CellData Scalars="rho" Vectors="u">',
    ...SCALARS.map((name) => dataArray(name, field.quantity(name))),
    ...groups,
    ...particleArrays(field),
    ...Object.entries(more).map(([name, values]) => dataArray(name, values)),
    '</CellData>',
    '<Coordinates>',
    ...faces.map((values, axis) => dataArray('xyz'[axis], values)),
    '</Coordinates>',
    '</Piece>',
  ]);
}

export interface SeriesEntry {
  time: number;
  file: string;
}

/** A collection (.pvd) that plays files as a time series. */
export function vtkCollection(series: readonly SeriesEntry[]): Uint8Array {
  const lines = series.map(({ time, file }) => `<DataSet timestep="${time}" file="${file}"/>`);
  return vtkFile('Collection', '', lines);
}
