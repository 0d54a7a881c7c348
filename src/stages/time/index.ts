import { choiceOf } from '../../schemas/definition.js';
import { forwardEuler } from './euler.js';
import { sspRk2, sspRk3 } from './ssp.js';

export const timeSchemes = [forwardEuler, sspRk2, sspRk3];
export const timeChoice = choiceOf('time scheme', timeSchemes);
