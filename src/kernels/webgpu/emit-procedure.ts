/** Emits a procedure as a WGSL compute shader. Buffer k is binding k. */
import { bitsOf, type BufferPlan, type Procedure } from '../procedure/code.js';
import { printProcedure, type Dialect, type Word } from '../procedure/print.js';
import { WORKGROUP_SIZE } from './emit-wgsl.js';
import { FORMULAS, literal } from './formulas.js';

const place = ({ buffer, index, offset }: Word): string => `b${buffer}[${index} + ${offset}u]`;

function dialectFor(buffers: readonly BufferPlan[]): Dialect {
  return {
    formulas: {
      ...FORMULAS,
      floor: (a) => `floor(${a})`,
      below: (a, b) => `bitcast<i32>(${a}) < bitcast<i32>(${b})`,
      toReal: (a) => `f32(bitcast<i32>(${a}))`,
      realOfBits: (a) => `bitcast<f32>(${a})`,
      bitsOfReal: (a) => `bitcast<u32>(${a})`,
      thread: () => 'id.x',
      threads: () => `groups.x * ${WORKGROUP_SIZE}u`,
    },
    literal(constant) {
      if (constant.type === 'real') return literal(constant.value ?? 0, 'id.y');
      return constant.type === 'int' ? `${bitsOf(constant)}u` : `${constant.value === 1}`;
    },
    declare: ({ variable }, name) => `${variable ? 'var' : 'let'} ${name}`,
    load(word, type) {
      const bits = buffers[word.buffer].atomic ? `atomicLoad(&${place(word)})` : place(word);
      return type === 'real' ? `bitcast<f32>(${bits})` : bits;
    },
    store: (word, _, value) =>
      buffers[word.buffer].atomic
        ? `atomicStore(&${place(word)}, bitcast<u32>(${value}));`
        : `${place(word)} = bitcast<u32>(${value});`,
    fetchAdd: (word, value) => `atomicAdd(&${place(word)}, ${value})`,
    prefetch: () => '',
    rarely: (condition) => condition,
    loop: 'loop',
  };
}

export function emitProcedureWgsl(procedure: Procedure, buffers: readonly BufferPlan[]): string {
  const bindings = buffers.map(
    ({ atomic }, k) =>
      `@group(0) @binding(${k}) var<storage, read_write> b${k}: array<${atomic ? 'atomic<u32>' : 'u32'}>;`,
  );
  return `${bindings.join('\n')}
@compute @workgroup_size(${WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
${printProcedure(procedure, dialectFor(buffers))}
}
`;
}
