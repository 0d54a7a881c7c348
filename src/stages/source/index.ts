import { choiceOf } from '../../schemas/definition.js';
import { bgk } from './bgk.js';
import { bodyForce } from './body-force.js';
import { esBgk } from './es-bgk.js';

export const sources = [bgk, esBgk, bodyForce];
export const sourceChoice = choiceOf('source', sources);
