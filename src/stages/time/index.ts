import { choiceOf } from '../../schemas/definition.js';
import { forwardEuler } from './euler.js';

export const timeSchemes = [forwardEuler];
export const timeChoice = choiceOf('time scheme', timeSchemes);
