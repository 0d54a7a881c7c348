import { Definition, type NoOptions } from '../../schemas/definition.js';
import type { Boundary } from './define.js';

export const periodic = new Definition<'boundary', Boundary, 'periodic', NoOptions>(
  'boundary',
  { name: 'periodic', summary: 'Joins two opposite edges; set it on both.' },
  () => 'wraps',
);
