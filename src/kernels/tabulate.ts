/** Evaluates a long formula for many items on the calling thread, as WebAssembly. */
import type { Vector } from './expression.js';
import { traceKernel } from './kernel.js';
import { MAX_OVERRUN } from './machine.js';
import { wasmBackend } from './wasm/backend.js';

const BATCH = 32;
const PITCH = BATCH + MAX_OVERRUN + 1;

/** Gives one array for each result of the formula, with a value for each item. */
export type Tabulator = (
  items: number,
  valuesOf: (item: number) => ArrayLike<number>,
) => Float64Array[];

/** Traces a formula of `count` values once. */
export function tabulator(count: number, formula: (values: Vector) => Vector): Tabulator {
  const kernel = traceKernel('formula', ['item', 'item'], (given, results) =>
    formula(Array.from({ length: count }, (_, k) => given.load(k))).forEach((value, k) =>
      results.store(k, value),
    ),
  );
  const { memory, routines } = wasmBackend.build({
    size: PITCH * (count + kernel.effects.length),
    sharedSize: 0,
    pitch: PITCH,
    kernels: [kernel],
    routines: { run: [{ kernel: 0, count: BATCH, mode: 'row', addresses: [0, PITCH * count] }] },
  });
  return (items, valuesOf) => {
    const columns = kernel.effects.map(() => new Float64Array(items));
    for (let first = 0; first < items; first += BATCH) {
      const length = Math.min(BATCH, items - first);
      memory.fill(NaN, 0, PITCH * count);
      for (let item = 0; item < length; item++) {
        const values = valuesOf(first + item);
        for (let k = 0; k < count; k++) memory[k * PITCH + item] = values[k];
      }
      routines.run();
      columns.forEach((column, k) =>
        column.set(memory.subarray((count + k) * PITCH).subarray(0, length), first),
      );
    }
    return columns;
  };
}
