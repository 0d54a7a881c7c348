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

/** The mass that cut cells would hold beyond their true volumes, since they fill as if they were larger. */
export function excessMass({ mesh }: Scheme, field: Field): number {
  let excess = 0;
  for (const [cell, { volume, capacity }] of mesh?.volumes ?? [])
    excess += (capacity - volume) * field.moments(cell)[0];
  return excess;
}

/** No mass crosses a wall. This is what the true volumes have gained from the excess, as a part of all the mass. */
export function massDefect(
  scheme: Scheme,
  initialExcess: number,
  result: Field,
): number | undefined {
  const { mesh, grid } = scheme;
  if (!mesh) return undefined;
  let mass = 0;
  for (let cell = 0; cell < result.count; cell++)
    mass += (mesh.volumes.get(cell)?.volume ?? cellVolume(grid, cell)) * result.moments(cell)[0];
  return (initialExcess - excessMass(scheme, result)) / mass;
}
