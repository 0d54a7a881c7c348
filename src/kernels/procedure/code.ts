/**
 * A procedure is code with loops, branches and whole numbers, for work whose shape depends on the
 * data, such as moving and sorting particles. Its memory is buffers of 32-bit words, and its reals
 * are f32.
 */
import type { Operation } from '../operations.js';

export type ValueType = 'real' | 'int' | 'bool';

/** Whole numbers wrap at 32 bits. `below` and `toReal` read them as signed, the rest as unsigned. */
export type IntOperation =
  | 'plus'
  | 'minus'
  | 'times'
  | 'over'
  | 'bitAnd'
  | 'xor'
  | 'shiftRight'
  | 'below'
  | 'equals'
  | 'toReal'
  | 'realOfBits'
  | 'bitsOfReal';

/** `thread` and `threads` are 0 and 1 on a CPU. */
export type ProcedureOperation = Operation | IntOperation | 'floor' | 'copy' | 'thread' | 'threads';

export interface Register {
  type: ValueType;
  /** A constant has a value and no statement that defines it. */
  value?: number;
  /** It may be assigned again. */
  variable?: boolean;
}

/** The word `offset` past the one that the register `index` numbers. */
export interface Address {
  buffer: number;
  index: number;
  offset: number;
}

/** Values are positions in the procedure's registers. */
export type Statement =
  | { kind: 'compute'; to: number; operation: ProcedureOperation; operands: number[] }
  | { kind: 'assign'; to: number; value: number }
  | { kind: 'load'; to: number; at: Address }
  | { kind: 'store'; at: Address; value: number }
  /** Adds a whole number to a word, atomically, and gives what the word held. */
  | { kind: 'fetchAdd'; to: number; at: Address; value: number }
  | { kind: 'prefetch'; at: Address }
  | { kind: 'if'; condition: number; rare: boolean; then: Statement[]; otherwise: Statement[] }
  | { kind: 'loop'; body: Statement[] }
  | { kind: 'break' };

export interface Procedure {
  name: string;
  registers: Register[];
  body: Statement[];
}

export interface BufferPlan {
  /** It starts as zeros. On a CPU, words that are never touched take no memory. */
  words: number;
  /** Threads may add to the same word of it. */
  atomic: boolean;
}

export interface Call {
  /** A position in the plan's procedures. */
  procedure: number;
  /** How many threads could share the work. */
  threads: number;
}

export interface ProcedurePlan {
  buffers: BufferPlan[];
  procedures: Procedure[];
  routines: Record<string, Call[]>;
}

export interface ProcedureMachine {
  readonly buffers: readonly Uint32Array[];
  readonly routines: Readonly<Record<string, () => void>>;
}

/** The bits of a constant. */
export function bitsOf({ type, value = 0 }: Register): number {
  return type === 'real' ? new Uint32Array(Float32Array.of(value).buffer)[0] : value >>> 0;
}

/** Where each buffer starts, and where the last one ends, if they share one memory. */
export function bufferStarts({ buffers }: ProcedurePlan): number[] {
  const starts = [0];
  // An odd number of cache lines apart, so that the buffers' first words do not share a cache set.
  for (const { words } of buffers)
    starts.push(starts[starts.length - 1] + 16 * (Math.ceil(words / 16) | 1));
  return starts;
}
