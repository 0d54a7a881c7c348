/**
 * A step makes one pass over the grid for each stage of its time scheme. The state is in buffer 0
 * or 1, and the last pass writes the other. Every other pass has a buffer of its own.
 *
 * Sources join the stages in one of two ways:
 * - split: half a step before the first stage and half after the last (Strang), which is second
 *   order in time;
 * - after each stage, for its share of dt, which gives a steady state that is free of dt. That suits
 *   local steps, and a single stage is first order anyway.
 */
import type { Scheme } from './scheme.js';

export type Parity = 0 | 1;
export const PARITIES: readonly Parity[] = [0, 1];

/** The other parity, or the other side. */
export const other = (index: 0 | 1): 0 | 1 => (index ? 0 : 1);

export interface Pass {
  stage: number;
  from: number;
  to: number;
  /** The buffer with the state from which the time scheme set out. */
  start: number;
}

export function splitsSources({ time, sources, localSteps }: Scheme): boolean {
  return time.shares.length > 1 && sources.length > 0 && !localSteps;
}

export function bufferCount(scheme: Scheme): number {
  return 1 + scheme.time.shares.length + (splitsSources(scheme) ? 1 : 0);
}

export function passesOf(scheme: Scheme, parity: Parity): Pass[] {
  const start = splitsSources(scheme) ? bufferCount(scheme) - 1 : parity;
  return scheme.time.shares.map((_, stage, { length }) => ({
    stage,
    from: stage === 0 ? start : 1 + stage,
    to: stage === length - 1 ? other(parity) : 2 + stage,
    start,
  }));
}
