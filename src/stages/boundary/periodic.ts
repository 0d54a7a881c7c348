import { defineBoundary } from './define.js';

/** The solver takes `inside` from the opposite edge. */
export const periodic = defineBoundary(
  { name: 'periodic', summary: 'Joins two opposite edges; set it on both.' },
  ({ inside }) => inside,
  () => ({ wraps: true, particles: {} }),
);
