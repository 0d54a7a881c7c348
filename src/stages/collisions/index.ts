import { choiceOf } from '../../schemas/definition.js';
import { dsmc } from './dsmc.js';
import { bgkCollisions, esBgkCollisions } from './relaxation.js';

export const collisionModels = [bgkCollisions, esBgkCollisions, dsmc];
export const collisionsChoice = choiceOf('collision model', collisionModels);
