import { abs, add, max, neg, sub, type Scalar } from '../../kernels/expression.js';
import type { WaveSpeeds } from '../model.js';

/** Waves that spread at u ± c. */
export function wavesAbout(u: Scalar, c: Scalar): WaveSpeeds {
  return { min: sub(u, c), max: add(u, c), fastest: add(abs(u), c) };
}

export function wavesBetween(lowest: Scalar, highest: Scalar): WaveSpeeds {
  return { min: lowest, max: highest, fastest: max(neg(lowest), highest) };
}
