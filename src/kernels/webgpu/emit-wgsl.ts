/**
 * Emits a kernel as a WGSL compute shader, in f32.
 *
 * One dispatch runs a group of launches: y picks the launch, and x the item. `table` holds, for
 * each launch, its count, 1 for a list, and where in the table its addresses begin.
 */
import { offsetOf, type Access, type Kernel } from '../kernel.js';
import type { Operation } from '../operations.js';
import type { Instruction } from '../program.js';

export const WORKGROUP_SIZE = 64;
export const RECORD_WORDS = 3;

/** In `Dispatch.parity`: run whatever the loop's state. */
export const ALWAYS = 2;

/** Shared ports lie in a buffer of their own, since a buffer is either all atomic or not at all. */
const HEADER = `
struct Dispatch { records: u32, parity: u32, running: u32, current: u32, zero: u32 }
@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read> table: array<u32>;
@group(0) @binding(2) var<storage, read_write> memory: array<f32>;
@group(0) @binding(3) var<storage, read_write> scalars: array<atomic<u32>>;

fn read_shared(at: u32) -> f32 { return bitcast<f32>(atomicLoad(&scalars[at])); }
fn store_shared(at: u32, value: f32) { atomicStore(&scalars[at], bitcast<u32>(value)); }
fn sum_shared(at: u32, value: f32) {
  if (value == 0.0) { return; }
  loop {
    let old = atomicLoad(&scalars[at]);
    if (atomicCompareExchangeWeak(&scalars[at], old, bitcast<u32>(bitcast<f32>(old) + value)).exchanged) { break; }
  }
}
fn max_shared(at: u32, value: f32) {
  loop {
    let old = atomicLoad(&scalars[at]);
    if (!(bitcast<f32>(old) < value)) { break; }
    if (atomicCompareExchangeWeak(&scalars[at], old, bitcast<u32>(value)).exchanged) { break; }
  }
}
`;

const FORMULAS: Record<Operation, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  keep: (a) => a,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  less: (a, b) => `${a} < ${b}`,
  // By its bits, since a shader compiler may assume that no value is NaN.
  finite: (a) => `(bitcast<u32>(${a}) & 0x7f800000u) != 0x7f800000u`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `!${a}`,
  select: (condition, a, b) => `select(${b}, ${a}, ${condition})`,
};

function literal(value: number): string {
  const [bits] = new Uint32Array(Float32Array.of(value).buffer);
  // WGSL refuses a constant that is not finite, so such a one is made at run time.
  return `bitcast<f32>(${bits}u${Number.isFinite(Math.fround(value)) ? '' : ' | dispatch.zero'})`;
}

/**
 * A kernel that only accumulates runs each launch in one invocation. Its sums then come in a fixed
 * order, and its items do not fight over the totals.
 */
export function runsSerially({ effects }: Kernel): boolean {
  return effects.every(({ action }) => action !== 'store');
}

export function emitWgsl(kernel: Kernel, pitch: number): string {
  const { ports, loads, effects, program } = kernel;
  const at = (access: Access): string => `p${access.port} + ${offsetOf(kernel, access, pitch)}u`;
  const isItem = ({ port }: Access): boolean => ports[port] === 'item';

  function formula(instruction: Instruction): string {
    if (instruction.operation === 'constant') return literal(instruction.value);
    if (instruction.operation === 'input') {
      const access = loads[instruction.index];
      return isItem(access) ? `memory[${at(access)}]` : `read_shared(${at(access)})`;
    }
    const [a, b, c] = instruction.operands.map((position) => `v${position}`);
    return FORMULAS[instruction.operation](a, b, c);
  }

  const item = [
    ...ports.map((kind, port) =>
      kind === 'item'
        ? `let p${port} = table[addresses + list * i * ${ports.length}u + ${port}u] + (1u - list) * i;`
        : `let p${port} = table[addresses + ${port}u];`,
    ),
    ...program.instructions.map((instruction, k) => `let v${k} = ${formula(instruction)};`),
    ...effects.map((effect, k) => {
      const value = `v${program.outputs[k]}`;
      return isItem(effect)
        ? `memory[${at(effect)}] = ${value};`
        : `${effect.action}_shared(${at(effect)}, ${value});`;
    }),
  ];
  const serial = runsSerially(kernel);
  return `${HEADER}
@compute @workgroup_size(${serial ? 1 : WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (dispatch.parity != ${ALWAYS}u) {
    if (read_shared(dispatch.running) == 0.0 || read_shared(dispatch.current) != f32(dispatch.parity)) { return; }
  }
  let record = dispatch.records + ${RECORD_WORDS}u * id.y;
  let count = table[record];
  let list = table[record + 1u];
  let addresses = table[record + 2u];
  ${serial ? 'for (var i = 0u; i < count; i++) {' : 'let i = id.x;\n  if (i < count) {'}
    ${item.join('\n    ')}
  }
}
`;
}
