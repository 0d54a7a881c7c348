/** A plane of symmetry and a specular wall are one condition: the normal velocity changes sign. */
import type { Vector } from '../../kernels/expression.js';
import { reflect } from '../../physics/model.js';
import { defineBoundary, type BoundaryInput } from './define.js';

const mirror = ({ model, inside, axis }: BoundaryInput): Vector => reflect(model, inside, axis);

export const symmetry = defineBoundary(
  { name: 'symmetry', summary: 'A plane of mirror symmetry.' },
  mirror,
);

export const specular = defineBoundary(
  { name: 'specular', summary: 'A wall that reflects particles like a mirror.' },
  mirror,
);
