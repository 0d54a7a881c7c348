import { defineBoundary } from './define.js';

export const outflow = defineBoundary(
  { name: 'outflow', summary: 'Zero gradient for moments, and a vacuum for particles.' },
  ({ inside }) => inside,
  () => ({ particles: {} }),
);
