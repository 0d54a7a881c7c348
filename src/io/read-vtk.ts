/** Reads back the fields that `vtkGrid` writes. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { Field, QUANTITY_NAMES } from '../grid/field.js';
import { cellCount, positionAt, type Grid, type GridAxis } from '../grid/grid.js';
import type { Gas } from '../physics/gas.js';
import { MOMENT_COUNT } from '../physics/moments.js';
import { readBytes } from './text-file.js';
import { MOMENT_ARRAYS } from './vtk.js';

/** The results of field samplers in an output folder: not their series, nor a failed solver's state. */
export const fieldFilesIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((file) => /^[^.]+\.vtr$/.test(file))
    .sort();

function onlyFieldIn(folder: string): string {
  const files = fieldFilesIn(folder);
  if (files.length === 1) return join(folder, files[0]);
  throw new InputError(
    files.length
      ? `${folder} has several fields. Name one: ${files.join(', ')}.`
      : `${folder} has no field. A run writes one with sampler/field.`,
  );
}

function axisOf(faces: Float64Array): GridAxis {
  const even = { from: faces[0], to: faces[faces.length - 1], cells: faces.length - 1 };
  return faces.every(
    (face, k) => Math.abs(face - positionAt(even, k)) <= 1e-12 * (even.to - even.from),
  )
    ? even
    : { ...even, faces: [...faces] };
}

export interface StoredGrid {
  grid: Grid;
  /** A cell array, by its name. Throws if there is none of this width. */
  array(name: string, width?: number): Float64Array;
  has(name: string): boolean;
}

export function readVtk(given: string): StoredGrid {
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory()
    ? onlyFieldIn(given)
    : given;
  const bytes = readBytes(path);
  const refuse = (why: string): never => {
    throw new InputError(`${path} is not a field as Rarefy writes them: ${why}.`);
  };
  const startOf = (name: string): number =>
    bytes.indexOf(`<DataArray type="Float64" Name="${name}" `);
  function values(name: string): Float64Array {
    if (startOf(name) < 0) refuse(`it has no f64 array "${name}"`);
    const start = bytes.indexOf('>', startOf(name)) + 1;
    const data = Buffer.from(bytes.toString('latin1', start, bytes.indexOf('<', start)), 'base64');
    if (data.length < 16 || data.length % 8 || Number(data.readBigUInt64LE()) !== data.length - 8)
      refuse(`the array "${name}" is cut short, or compressed`);
    return new Float64Array(Uint8Array.from(data.subarray(8)).buffer);
  }
  const faces = ['x', 'y'].map(values).filter(({ length }) => length > 1);
  if (
    faces.length === 0 ||
    !faces.every((all) => all.every((face, k) => k === 0 || face > all[k - 1]))
  )
    refuse('its coordinates do not increase');
  const grid = faces.map(axisOf);
  return {
    grid,
    has: (name) => startOf(name) >= 0,
    array(name, width = 1) {
      const array = values(name);
      return array.length === width * cellCount(grid)
        ? array
        : refuse(`the array "${name}" does not fit its grid`);
    },
  };
}

export function readField(path: string, gas: Gas): { grid: Grid; field: Field } {
  const stored = readVtk(path);
  const field = new Field(gas, cellCount(stored.grid));
  for (const [name, picks] of Object.entries({ rho: [0], R: [13], ...MOMENT_ARRAYS })) {
    stored.array(name, picks.length).forEach((value, k) => {
      field.data[Math.floor(k / picks.length) * MOMENT_COUNT + picks[k % picks.length]] = value;
    });
  }
  if (stored.has('rho_error')) {
    const errors = QUANTITY_NAMES.map((name) => stored.array(`${name}_error`));
    field.errors = new Float64Array(field.count * errors.length).map(
      (_, k) => errors[k % errors.length][Math.floor(k / errors.length)],
    );
  }
  return { grid: stored.grid, field };
}
