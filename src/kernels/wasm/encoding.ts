/** The part of the WebAssembly binary format that kernels need. Code is a list of bytes. */

export type Code = number[];

export const I32 = 0x7f;
export const F32 = 0x7d;
export const V128 = 0x7b;

function unsigned(value: number): Code {
  const low = value % 128;
  return value < 128 ? [low] : [low + 128, ...unsigned(Math.floor(value / 128))];
}

function signed(value: number): Code {
  const low = value & 127;
  return value >= -64 && value < 64 ? [low] : [low + 128, ...signed(value >> 7)];
}

const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];
const access = (offset: number): Code => [0, ...unsigned(offset)];

export const local = {
  get: (index: number): Code => [0x20, ...unsigned(index)],
  set: (index: number): Code => [0x21, ...unsigned(index)],
};

export const control = {
  block: [0x02, 0x40],
  jump: (depth: number): Code => [0x0c, ...unsigned(depth)],
  select: [0x1b],
  loop: [0x03, 0x40],
  repeatIf: [0x0d, 0],
  if: [0x04, 0x40],
  else: [0x05],
  end: [0x0b],
};

export const i32 = {
  const: (value: number): Code => [0x41, ...signed(value)],
  load: (offset: number): Code => [0x28, ...access(offset)],
  store: (offset: number): Code => [0x36, ...access(offset)],
  isZero: [0x45],
  equals: [0x46],
  less: [0x48],
  greater: [0x4a],
  add: [0x6a],
  sub: [0x6b],
  mul: [0x6c],
  div: [0x6e],
  and: [0x71],
  or: [0x72],
  xor: [0x73],
  shiftLeft: [0x74],
  shiftRight: [0x76],
};

export const f32 = {
  const: (bits: number): Code => [0x43, ...new Uint8Array(Uint32Array.of(bits).buffer)],
  load: (offset: number): Code => [0x2a, ...access(offset)],
  store: (offset: number): Code => [0x38, ...access(offset)],
  less: [0x5d],
  abs: [0x8b],
  neg: [0x8c],
  floor: [0x8e],
  nearest: [0x90],
  sqrt: [0x91],
  add: [0x92],
  sub: [0x93],
  mul: [0x94],
  div: [0x95],
  fromI32: [0xb2],
  toBits: [0xbc],
  ofBits: [0xbe],
  /** Applies an operation that only vectors have. */
  inVector: (operands: Code[], operation: Code): Code[] => [
    ...operands.flatMap((operand) => [operand, simd(0x13)]),
    operation,
    [...simd(0x1f), 0],
  ],
  pmin: simd(0xea),
  pmax: simd(0xeb),
};

export const i64x2 = { shiftLeft: simd(0xcb), shiftRight: simd(0xcd) };

export const f64 = { fromI32: [0xb7] };

/** Calls `host.spectrum`, which takes an i32 and gives nothing. */
export const callHost: Code = [0x10, 0];

export const v128 = {
  load: (offset: number): Code => [...simd(0x00), ...access(offset)],
  loadBothLanes: (offset: number): Code => [...simd(0x0a), ...access(offset)],
  loadLane: (offset: number, lane: number): Code => [...simd(0x57), ...access(offset), lane],
  store: (offset: number): Code => [...simd(0x0b), ...access(offset)],
  storeLane: (offset: number, lane: number): Code => [...simd(0x5b), ...access(offset), lane],
  not: simd(0x4d),
  and: simd(0x4e),
  andNot: simd(0x4f),
  or: simd(0x50),
  bitselect: simd(0x52),
};

export const f64x2 = {
  const: (low: number, high: number): Code => [
    ...simd(0x0c),
    ...new Uint8Array(Float64Array.of(low, high).buffer),
  ],
  splat: simd(0x14),
  lane: (lane: number): Code => [...simd(0x21), lane],
  lt: simd(0x49),
  nearest: simd(0x94),
  allTrue: simd(0xc3),
  abs: simd(0xec),
  neg: simd(0xed),
  sqrt: simd(0xef),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  pmin: simd(0xf6),
  pmax: simd(0xf7),
};

/** A function of one i32, which is local 0. */
export interface WasmFunction {
  name: string;
  /** The types of locals 1, 2, … */
  locals: number[];
  body: Code;
}

const sized = (code: Code): Code => unsigned(code.length).concat(code);
const list = (items: Code[]): Code => unsigned(items.length).concat(...items);
const text = (value: string): Code => sized([...new TextEncoder().encode(value)]);
const section = (id: number, content: Code): Code => [id].concat(sized(content));

/** A module that imports `host.memory` and `host.spectrum`, and exports each function under its name. */
export function encodeModule(functions: WasmFunction[]): Uint8Array<ArrayBuffer> {
  const each = (encode: (entry: WasmFunction, index: number) => Code): Code =>
    list(functions.map(encode));
  const signatures = each(() => [0]);
  const exported = each(({ name }, index) => [...text(name), 0, ...unsigned(index + 1)]);
  const bodies = each(({ locals, body }) =>
    sized(list(locals.map((type) => [1, type])).concat(body, control.end)),
  );
  // Profilers show these names.
  const names = each(({ name }, index) => [...unsigned(index + 1), ...text(name)]);
  return Uint8Array.from(
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, list([[0x60, 1, I32, 0]])),
      section(
        2,
        list([
          [...text('host'), ...text('memory'), 2, 0, 0],
          [...text('host'), ...text('spectrum'), 0, 0],
        ]),
      ),
      section(3, signatures),
      section(7, exported),
      section(10, bodies),
      section(0, [...text('name'), ...section(1, names)]),
    ),
  );
}
