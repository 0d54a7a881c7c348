import { choiceOf } from '../../schemas/definition.js';
import { vanAlbada } from './van-albada.js';

export const limiters = [vanAlbada];
export const limiterChoice = choiceOf('limiter', limiters);
