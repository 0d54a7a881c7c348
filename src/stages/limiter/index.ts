import { choiceOf } from '../../schemas/definition.js';
import { koren, mc, minmod, superbee, vanLeer } from './classic.js';
import { vanAlbada } from './van-albada.js';

export const limiters = [minmod, vanAlbada, vanLeer, mc, superbee, koren];
export const limiterChoice = choiceOf('limiter', limiters);
