/** What a backend is given, and what it gives back. A backend knows nothing of gases. */
import type { Kernel } from './kernel.js';

/** A row launch may load and store this many items past its count, to fill a vector register. */
export const MAX_OVERRUN = 15;

export interface Launch {
  /** A position in the plan's kernels. */
  kernel: number;
  count: number;
  /**
   * `row`: one address a port; item i is i further on.
   * `list`: one address a port for the first item, then for the second, and so on.
   */
  mode: 'row' | 'list';
  addresses: number[];
}

export interface MachinePlan {
  /** The memory's size, in reals. It starts as zeros. */
  size: number;
  pitch: number;
  kernels: Kernel[];
  /** Named sequences of launches. */
  routines: Record<string, Launch[]>;
}

export interface Machine {
  readonly memory: Float64Array;
  readonly routines: Readonly<Record<string, () => void>>;
}

export interface Backend {
  readonly name: string;
  build(plan: MachinePlan): Machine;
}

/** Makes a machine's routines from a way to make one launch callable. */
export function bindRoutines(
  plan: MachinePlan,
  bind: (launch: Launch) => () => void,
): Machine['routines'] {
  const sequence = (calls: (() => void)[]) => (): void => {
    for (let i = 0; i < calls.length; i++) calls[i]();
  };
  return Object.fromEntries(
    Object.entries(plan.routines).map(([name, launches]) => [name, sequence(launches.map(bind))]),
  );
}
