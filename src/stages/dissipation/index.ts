import { choiceOf } from '../../schemas/definition.js';
import { complexWaves } from './complex-waves.js';

export const dissipations = [complexWaves];
export const dissipationChoice = choiceOf('dissipation', dissipations);
