import { choiceOf } from '../../schemas/definition.js';
import { inflow } from './inflow.js';
import { specular, symmetry } from './mirror.js';
import { outflow } from './outflow.js';
import { periodic } from './periodic.js';

export const boundaries = [inflow, outflow, symmetry, periodic, specular];
export const boundaryChoice = choiceOf('boundary', boundaries);
