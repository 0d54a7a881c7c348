/** Moves a field to another grid on the same domain. */
import { evaluator } from '../kernels/interpreter.js';
import { fourteenMoments } from '../physics/models/hierarchy.js';
import { MOMENT_COUNT } from '../physics/moments.js';
import { Field } from './field.js';
import { cellCount, type Grid } from './grid.js';

interface Share {
  cell: number;
  weight: number;
}

/** The source cells that overlap one target cell, and the part of it that each one covers. */
function overlaps(source: Grid, target: Grid, cell: number): Share[] {
  let shares: Share[] = [{ cell: 0, weight: 1 }];
  let [stride, rest] = [1, cell];
  source.forEach(({ cells: from }, a) => {
    // In units of 1 / (from × to) of the axis, every face is at a whole number.
    const to = target[a].cells;
    const [low, high] = [(rest % to) * from, ((rest % to) + 1) * from];
    const next: Share[] = [];
    for (let k = Math.floor(low / to); k * to < high; k++) {
      const part = (Math.min(high, (k + 1) * to) - Math.max(low, k * to)) / from;
      next.push(...shares.map((s) => ({ cell: s.cell + k * stride, weight: s.weight * part })));
    }
    [shares, stride, rest] = [next, stride * from, Math.floor(rest / to)];
  });
  return shares;
}

/**
 * Averages the conserved moments over each new cell. That conserves them and, being a convex
 * combination, keeps every state realizable.
 */
export function resample(field: Field, source: Grid, target: Grid): Field {
  if (source.every((axis, a) => axis.cells === target[a].cells)) return field;
  const conserved = evaluator(MOMENT_COUNT, (W) => fourteenMoments.conserved(W));
  const primitive = evaluator(MOMENT_COUNT, (U) => fourteenMoments.primitive(U));

  return Field.from(field.gas, cellCount(target), (cell) => {
    const shares = overlaps(source, target, cell);
    const first = field.moments(shares[0].cell);
    const same = (share: Share): boolean =>
      field.moments(share.cell).every((value, k) => value === first[k]);
    if (shares.slice(1).every(same)) return first;
    const mean = new Float64Array(MOMENT_COUNT);
    for (const share of shares) {
      conserved(field.moments(share.cell)).forEach((U, k) => (mean[k] += share.weight * U));
    }
    return primitive(mean);
  });
}
