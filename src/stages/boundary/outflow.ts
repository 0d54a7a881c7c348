import { defineBoundary } from './define.js';

export const outflow = defineBoundary(
  { name: 'outflow', summary: 'Zero gradient.' },
  ({ inside }) => inside,
);
