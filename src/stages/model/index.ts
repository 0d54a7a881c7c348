import { choiceOf } from '../../schemas/definition.js';
import { euler5, gaussian10, moment14, regularized10 } from './maximum-entropy.js';

export const models = [euler5, gaussian10, regularized10, moment14];
export const modelChoice = choiceOf('model', models);
