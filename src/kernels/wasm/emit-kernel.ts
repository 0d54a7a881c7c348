/**
 * Emits a kernel as a loop over pairs of items, in 128-bit SIMD.
 *
 * The function's argument is the byte address of a launch record of i32 values: the count, then
 * the byte address of each port. In list mode the addresses repeat for each item, and an odd list
 * repeats its last item.
 */
import { loadsBeforeStores, offsetOf, type Access, type Kernel } from '../kernel.js';
import type { Launch } from '../machine.js';
import type { Operation } from '../operations.js';
import { isConstant, type Instruction, type Program } from '../program.js';
import { callHost, control, f64, f64x2, i32, I32, i64x2, local, v128, V128 } from './encoding.js';
import type { Code, WasmFunction } from './encoding.js';

export const LANES = 2;
const RECORD = 0;

const opcodes: Record<
  Exclude<Operation, 'select' | 'finite' | 'twoTo' | 'binaryExponent'>,
  Code
> = {
  add: f64x2.add,
  sub: f64x2.sub,
  mul: f64x2.mul,
  div: f64x2.div,
  neg: f64x2.neg,
  abs: f64x2.abs,
  sqrt: f64x2.sqrt,
  keep: [],
  nearest: f64x2.nearest,
  min: f64x2.pmin,
  max: f64x2.pmax,
  less: f64x2.lt,
  and: v128.and,
  or: v128.or,
  not: v128.not,
};

export const functionName = (kernel: Kernel, index: number, mode: Launch['mode']): string =>
  `${index} ${kernel.name} (${mode})`;

/** `constantAddress` places a constant in memory: V8 loads one faster than it builds one. */
export function emitKernel(
  kernel: Kernel,
  mode: Launch['mode'],
  pitch: number,
  constantAddress: (value: number) => number,
): Omit<WasmFunction, 'name'> {
  const { ports, loads, effects, program, shortcut } = kernel;
  const locals: number[] = [];
  const body: Code = [];
  const emit = (...parts: Code[]): void => parts.forEach((part) => body.push(...part));
  const define = (type: number, ...parts: Code[]): number => {
    emit(...parts, local.set(locals.push(type)));
    return locals.length;
  };
  const advance = (index: number, by: number): void =>
    emit(local.get(index), i32.const(by), i32.add, local.set(index));
  const constant = (value: number): Code => [...i32.const(0), ...v128.load(constantAddress(value))];
  const bytesTo = (access: Access): number => 8 * offsetOf(kernel, access, pitch);
  const recorded = (port: number, item: number): Code => [
    ...local.get(RECORD),
    ...i32.load(4 * (1 + item * ports.length + port)),
  ];

  const remaining = define(I32, local.get(RECORD), i32.load(0));
  const pointers = ports.map((_, port) => define(I32, recorded(port, 0)));
  const scattered = (port: number): boolean => mode === 'list' && ports[port] === 'item';

  function load(access: Access): Code[] {
    const { port } = access;
    const offset = bytesTo(access);
    if (scattered(port)) {
      const first = [recorded(port, 0), v128.loadBothLanes(offset)];
      return [recorded(port, 1), ...first, v128.loadLane(offset, 1)];
    }
    const fetch = ports[port] === 'item' ? v128.load : v128.loadBothLanes;
    return [local.get(pointers[port]), fetch(offset)];
  }

  /** Gives the code that reads an instruction's value, after emitting whatever it needs. */
  function reader(chosen: Program): (position: number) => Code {
    const { instructions } = chosen;
    const registers: number[] = [];
    const is = (value: number, position: number): boolean =>
      isConstant(instructions[position], value);

    function compute(instruction: Exclude<Instruction, { operation: 'constant' }>): Code[] {
      if (instruction.operation === 'input') return load(loads[instruction.index]);
      const { operation, operands: positions } = instruction;
      const operands = positions.map(read);
      if (operation === 'spectrum') {
        operands.forEach((operand, k) => emit(i32.const(0), operand, v128.store(8 * LANES * k)));
        return [i32.const(operands.length), callHost, i32.const(0), v128.load(0)];
      }
      const two = operation === 'mul' ? positions.findIndex((position) => is(2, position)) : -1;
      if (two >= 0) return [operands[1 - two], operands[1 - two], f64x2.add];
      if (operation === 'finite') return [...operands, f64x2.abs, constant(Infinity), f64x2.lt];
      // A sum with 2⁵² has a whole number in its low bits.
      if (operation === 'twoTo') {
        return [...operands, constant(2 ** 52 + 1023), f64x2.add, i32.const(52), i64x2.shiftLeft];
      }
      if (operation === 'binaryExponent') {
        const field = [...operands, i32.const(52), i64x2.shiftRight];
        return [...field, constant(2 ** 52), v128.or, constant(2 ** 52 + 1023), f64x2.sub];
      }
      if (operation !== 'select') return [...operands, opcodes[operation]];
      const [condition, a, b] = operands;
      if (is(0, positions[2])) return [a, condition, v128.and];
      if (is(0, positions[1])) return [b, condition, v128.andNot];
      return [a, b, condition, v128.bitselect];
    }
    function read(position: number): Code {
      const instruction = instructions[position];
      if (instruction.operation === 'constant') return constant(instruction.value);
      registers[position] ??= define(V128, ...compute(instruction));
      return local.get(registers[position]);
    }

    loadsBeforeStores(kernel, chosen).forEach(read);
    return read;
  }

  const combine = { sum: f64x2.add, max: f64x2.pmax };
  const neutral = { sum: 0, max: -Infinity };
  const totals = effects.map(({ action }) =>
    action === 'store' ? 0 : define(V128, constant(neutral[action])),
  );

  function store({ outputs }: Program, read: (position: number) => Code): void {
    effects.forEach((effect, k) => {
      if (effect.action !== 'store') return;
      const { port } = effect;
      const [value, offset] = [read(outputs[k]), bytesTo(effect)];
      if (scattered(port)) {
        for (const lane of [0, 1]) emit(recorded(port, lane), value, v128.storeLane(offset, lane));
      } else {
        const put = ports[port] === 'item' ? v128.store(offset) : v128.storeLane(offset, 0);
        emit(local.get(pointers[port]), value, put);
      }
    });
  }

  function accumulate({ instructions, outputs }: Program, read: (position: number) => Code): void {
    let laneIsUsed: number | undefined;
    effects.forEach(({ action }, k) => {
      if (action === 'store' || isConstant(instructions[outputs[k]], neutral[action])) return;
      const left = [local.get(remaining), f64.fromI32, f64x2.splat];
      laneIsUsed ??= define(V128, f64x2.const(0, 1), ...left, f64x2.lt);
      emit(local.get(totals[k]), read(outputs[k]));
      if (action === 'sum') emit(local.get(laneIsUsed), v128.and);
      else emit(constant(neutral[action]), local.get(laneIsUsed), v128.bitselect);
      emit(combine[action], local.set(totals[k]));
    });
  }

  emit(control.loop);
  if (shortcut) {
    const read = reader(shortcut);
    const [first, ...others] = shortcut.outputs.slice(effects.length).map(read);
    emit(first, ...others.flatMap((condition) => [condition, v128.and]), f64x2.allTrue, control.if);
    store(shortcut, read);
    accumulate(shortcut, read);
    emit(control.else);
  }
  const read = reader(program);
  store(program, read);
  accumulate(program, read);
  if (shortcut) emit(control.end);
  if (mode === 'list') advance(RECORD, 4 * LANES * ports.length);
  else pointers.forEach((pointer, port) => ports[port] === 'item' && advance(pointer, 8 * LANES));
  advance(remaining, -LANES);
  emit(local.get(remaining), i32.const(0), i32.greater, control.repeatIf, control.end);

  effects.forEach((effect, k) => {
    if (effect.action === 'store') return;
    emit(local.get(pointers[effect.port]), ...load(effect));
    for (const lane of [0, 1]) {
      emit(local.get(totals[k]), f64x2.lane(lane), f64x2.splat, combine[effect.action]);
    }
    emit(v128.storeLane(bytesTo(effect), 0));
  });
  return { locals, body };
}
