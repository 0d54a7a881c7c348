/** What cut cells mean for the fields that a solve starts from and ends with. */
import { Field } from '../../../grid/field.js';
import { cellVolume } from '../../../grid/grid.js';
import type { Scheme } from './scheme.js';

/** Kernels run inside bodies too, so a cell there, or a sliver that the input left empty, gets the state of the last gas before it. */
export function withSolidsFilled({ mesh }: Scheme, field: Field): Field {
  if (!mesh) return field;
  let gas = Math.max(
    field.quantity('rho').findIndex((rho) => rho > 0),
    0,
  );
  return Field.from(field.gas, field.count, (cell) => {
    const empty = field.moments(cell)[0] === 0 && (mesh.solid[cell] || mesh.flat.has(cell));
    return field.moments(empty ? gas : (gas = cell));
  });
}

/**
 * No mass crosses a wall, but a small cut cell fills as if it were larger. This is the mass that
 * the true volumes have thus gained from nowhere, as a part of all the mass.
 */
export function massDefect(
  { mesh, grid }: Scheme,
  initial: Field,
  result: Field,
): number | undefined {
  if (!mesh) return undefined;
  let [mass, gained] = [0, 0];
  for (let cell = 0; cell < result.count; cell++) {
    const { volume, capacity = volume } = mesh.volumes.get(cell) ?? {
      volume: cellVolume(grid, cell),
    };
    mass += volume * result.moments(cell)[0];
    gained -= (capacity - volume) * (result.moments(cell)[0] - initial.moments(cell)[0]);
  }
  return gained / mass;
}
