import { choiceOf } from '../../schemas/definition.js';
import { bgk } from './bgk.js';

export const sources = [bgk];
export const sourceChoice = choiceOf('source', sources);
