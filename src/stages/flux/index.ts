import { choiceOf } from '../../schemas/definition.js';
import { rusanov } from './rusanov.js';

export const fluxes = [rusanov];
export const fluxChoice = choiceOf('flux', fluxes);
