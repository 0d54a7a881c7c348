import { stateName } from '../../schemas/options.js';
import { defineBoundary } from './define.js';

const DIRECTED = 'its state has a direction';

export const inflow = defineBoundary(
  {
    name: 'inflow',
    summary: 'Holds a named state outside.',
    options: { state: stateName },
    breaks: { mirror: DIRECTED, rotation: DIRECTED },
  },
  ({ namedState }, { state }) => namedState(state),
  ({ state }) => ({ particles: { emits: state } }),
);
