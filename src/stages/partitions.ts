/** What a solver needs from whatever runs its partitions. */
import type { PartitionPlan, Range } from '../schemas/messages.js';

/** Requests are answered in the order in which they were made. */
export interface Partition {
  write(address: number, values: Float64Array): Promise<void>;
  run(routine: string): Promise<void>;
  /** Steps until the plan's own control stops it. All partitions must advance together. */
  advance(): Promise<void>;
  /** The ranges, end to end. */
  snapshot(ranges: Range[]): Promise<Float64Array>;
}

export interface PartitionGroup {
  readonly partitions: readonly Partition[];
  stop(): Promise<void>;
}

export interface PartitionHost {
  readonly backend: string;
  /** How many partitions a problem of this many cells should have. */
  partitionsFor(cells: number): number;
  /** Waits until no other group is running. */
  start(plans: readonly PartitionPlan[]): Promise<PartitionGroup>;
}
