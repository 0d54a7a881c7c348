import { stateName } from '../../schemas/options.js';
import { defineBoundary } from './define.js';

export const inflow = defineBoundary(
  { name: 'inflow', summary: 'Holds a named state outside.', options: { state: stateName } },
  ({ namedState }, { state }) => namedState(state),
  ({ state }) => ({ particles: { emits: state } }),
);
