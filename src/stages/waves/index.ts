import { choiceOf } from '../../schemas/definition.js';
import { estimate } from './estimate.js';
import { exact } from './exact.js';

export const waveSpeeds = [estimate, exact];
export const wavesChoice = choiceOf('wave speed', waveSpeeds);
