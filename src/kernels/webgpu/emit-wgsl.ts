/**
 * Emits a kernel as a WGSL compute shader, in f32.
 *
 * One dispatch runs a group of launches: y picks the launch, and x the item. `table` holds, for
 * each launch, its count, 1 for a list, and where in the table its addresses begin.
 */
import { RunError } from '../../errors.js';
import { offsetOf, type Access, type Kernel } from '../kernel.js';
import type { Instruction } from '../program.js';
import { FORMULAS, literal } from './formulas.js';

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
    if (instruction.operation === 'constant') return literal(instruction.value, 'dispatch.zero');
    if (instruction.operation === 'input') {
      const access = loads[instruction.index];
      return isItem(access) ? `memory[${at(access)}]` : `read_shared(${at(access)})`;
    }
    if (instruction.operation === 'spectrum') {
      throw new RunError('exact wave speeds need the CPU. Use --backend native or wasm.');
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
