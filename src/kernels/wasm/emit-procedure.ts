/** Emits a procedure as a WebAssembly function. Register k is local k + 1. */
import {
  bitsOf,
  type Address,
  type Procedure,
  type ProcedureOperation,
} from '../procedure/code.js';
import type { Statement } from '../procedure/code.js';
import { control, f32, F32, i32, I32, local, type Code, type WasmFunction } from './encoding.js';

const real = (value: number): Code => f32.const(bitsOf({ type: 'real', value }));
const after =
  (...opcodes: Code[]) =>
  (...operands: Code[]): Code[] => [...operands, ...opcodes];

const FORMULAS: Record<ProcedureOperation, (...operands: Code[]) => Code[]> = {
  add: after(f32.add),
  sub: after(f32.sub),
  mul: after(f32.mul),
  div: after(f32.div),
  neg: after(f32.neg),
  abs: after(f32.abs),
  sqrt: after(f32.sqrt),
  floor: after(f32.floor),
  nearest: after(f32.nearest),
  binaryExponent: after(
    f32.toBits,
    i32.const(23),
    i32.shiftRight,
    i32.const(-127),
    i32.add,
    f32.fromI32,
  ),
  twoTo: after(real(2 ** 23 + 127), f32.add, f32.toBits, i32.const(23), i32.shiftLeft, f32.ofBits),
  keep: after(),
  copy: after(),
  // The scalar minimum and maximum must order zeros and pass NaN on, which takes branches.
  min: (a, b) => f32.inVector([a, b], f32.pmin),
  max: (a, b) => f32.inVector([a, b], f32.pmax),
  less: after(f32.less),
  finite: after(f32.abs, real(Infinity), f32.less),
  and: after(i32.and),
  or: after(i32.or),
  not: after(i32.isZero),
  select: (condition, a, b) => [a, b, condition, control.select],
  plus: after(i32.add),
  minus: after(i32.sub),
  times: after(i32.mul),
  over: after(i32.div),
  bitAnd: after(i32.and),
  xor: after(i32.xor),
  shiftRight: after(i32.shiftRight),
  below: after(i32.less),
  equals: after(i32.equals),
  toReal: after(f32.fromI32),
  realOfBits: after(f32.ofBits),
  bitsOfReal: after(f32.toBits),
  thread: () => [i32.const(0)],
  threads: () => [i32.const(1)],
};

/** `starts` are the buffers' first words in memory. */
export function emitProcedure(
  { registers, body: statements }: Procedure,
  starts: readonly number[],
): Omit<WasmFunction, 'name'> {
  const body: Code = [];
  const emit = (...parts: Code[]): void => parts.forEach((part) => body.push(...part));
  const isReal = (register: number): boolean => registers[register].type === 'real';
  const get = (register: number): Code => {
    if (registers[register].value === undefined) return local.get(register + 1);
    const bits = bitsOf(registers[register]);
    return isReal(register) ? f32.const(bits) : i32.const(bits | 0);
  };
  const set = (register: number): Code => local.set(register + 1);
  const index = (at: Address): Code => [...get(at.index), ...i32.const(2), ...i32.shiftLeft];
  const offset = (at: Address): number => 4 * (starts[at.buffer] + at.offset);

  /** `depth` counts the blocks that lie between a statement and the end of its innermost loop. */
  function translate(statement: Statement, depth: number): void {
    switch (statement.kind) {
      case 'compute':
        return emit(
          ...FORMULAS[statement.operation](...statement.operands.map(get)),
          set(statement.to),
        );
      case 'assign':
        return emit(get(statement.value), set(statement.to));
      case 'load': {
        const { at, to } = statement;
        return emit(index(at), (isReal(to) ? f32 : i32).load(offset(at)), set(to));
      }
      case 'store': {
        const { at, value } = statement;
        return emit(index(at), get(value), (isReal(value) ? f32 : i32).store(offset(at)));
      }
      case 'fetchAdd': {
        const { at, to, value } = statement;
        emit(index(at), i32.load(offset(at)), set(to));
        return emit(index(at), get(to), get(value), i32.add, i32.store(offset(at)));
      }
      case 'prefetch':
        return;
      case 'if':
        emit(get(statement.condition), control.if);
        for (const inner of statement.then) translate(inner, depth + 1);
        if (statement.otherwise.length > 0) emit(control.else);
        for (const inner of statement.otherwise) translate(inner, depth + 1);
        return emit(control.end);
      case 'loop':
        emit(control.block, control.loop);
        for (const inner of statement.body) translate(inner, 1);
        return emit(control.jump(0), control.end, control.end);
      case 'break':
        return emit(control.jump(depth));
    }
  }

  for (const statement of statements) translate(statement, 0);
  return { locals: registers.map(({ type }) => (type === 'real' ? F32 : I32)), body };
}
