import { stateName } from '../../schemas/options.js';
import { defineInit } from './define.js';

export const uniform = defineInit(
  { name: 'init/uniform', summary: 'One state everywhere.', options: { state: stateName } },
  ({ states }, { state }) => states[state],
);
