import type { Launch } from '../../../kernels/machine.js';

export function rowLaunch(kernel: number, count: number, ...addresses: number[]): Launch {
  return { kernel, count, mode: 'row', addresses };
}

/** One list of port addresses for each item. Unlike a row launch, it touches no other item. */
export function listLaunch(kernel: number, items: readonly number[][]): Launch {
  return { kernel, count: items.length, mode: 'list', addresses: items.flat() };
}
