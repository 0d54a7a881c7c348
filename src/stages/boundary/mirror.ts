/** A plane of symmetry and a specular wall are one condition: the normal velocity changes sign. */
import type { Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { reflect } from '../../physics/model.js';
import { dot } from '../../physics/tensor.js';
import { defineBoundary, type BoundaryInput, type Impact } from './define.js';

const mirror = ({ model, inside, axis }: BoundaryInput): Vector => reflect(model, inside, axis);

export const mirrored = ({ velocity, normal }: Impact): Vector =>
  math`${velocity} - 2 * ${dot(velocity, normal)} * ${normal}`;

export const symmetry = defineBoundary(
  { name: 'symmetry', summary: 'A plane of mirror symmetry.' },
  mirror,
  () => ({ mirrors: true, particles: { reflect: mirrored } }),
);

export const specular = defineBoundary(
  { name: 'specular', summary: 'A wall that reflects particles like a mirror.' },
  mirror,
  () => ({ particles: { reflect: mirrored } }),
);
