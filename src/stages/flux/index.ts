import { choiceOf } from '../../schemas/definition.js';
import { force } from './force.js';
import { hll } from './hll.js';
import { hllc } from './hllc.js';
import { kfvs } from './kinetic.js';
import { rusanov } from './rusanov.js';

export const fluxes = [rusanov, hll, hllc, force, kfvs];
export const fluxChoice = choiceOf('flux', fluxes);
