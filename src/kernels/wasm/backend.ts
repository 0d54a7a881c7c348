/** The WebAssembly backend: f64, two lanes, no toolchain.
 * Memory is the operands of a call to the host, then constants, reals and launches.
 */
import { bindRoutines, type Backend, type Launch, type MachinePlan } from '../machine.js';
import { ConstantPool } from '../program.js';
import { emitKernel, functionName, LANES } from './emit-kernel.js';
import { encodeModule } from './encoding.js';
import { emitProcedure } from './emit-procedure.js';
import { bufferStarts, type ProcedureMachine, type ProcedurePlan } from '../procedure/code.js';
import { MOST_OPERANDS, spectrumOf } from '../spectrum.js';

const PAGE_BYTES = 65536;

/** Half of what WebAssembly addresses, which leaves room for the launches. */
const MAX_BYTES = 2 ** 31;

const CONSTANTS_START = 8 * LANES * MOST_OPERANDS;

function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): WebAssembly.Exports {
  /** The operands are vectors at the start of the memory, and the result replaces the first. */
  function spectrum(count: number): void {
    const vectors = new Float64Array(memory.buffer, 0, count * LANES);
    const operands = new Float64Array(count);
    for (let lane = 0; lane < LANES; lane++) {
      for (let k = 0; k < count; k++) operands[k] = vectors[k * LANES + lane];
      vectors[lane] = spectrumOf(operands);
    }
  }
  return new WebAssembly.Instance(module, { host: { memory, spectrum } }).exports;
}

function compile(plan: MachinePlan): { module: WebAssembly.Module; constants: number[] } {
  const pool = new ConstantPool();
  const constantAddress = (value: number): number =>
    CONSTANTS_START + 8 * LANES * pool.indexOf(value);
  const functions = plan.kernels.flatMap((kernel, index) =>
    (['row', 'list'] as const).map((mode) => ({
      name: functionName(kernel, index, mode),
      ...emitKernel(kernel, mode, plan.pitch, constantAddress),
    })),
  );
  return { module: new WebAssembly.Module(encodeModule(functions)), constants: pool.values };
}

export function buildProcedures(plan: ProcedurePlan): ProcedureMachine {
  const starts = bufferStarts(plan);
  const functions = plan.procedures.map((procedure) => ({
    name: procedure.name,
    ...emitProcedure(procedure, starts),
  }));
  const memory = new WebAssembly.Memory({
    initial: Math.ceil((4 * Math.max(...starts)) / PAGE_BYTES),
  });
  const module = new WebAssembly.Module(encodeModule(functions));
  const exports = instantiate(module, memory);
  return {
    buffers: plan.buffers.map(
      ({ words }, k) => new Uint32Array(memory.buffer, 4 * starts[k], words),
    ),
    routines: bindRoutines(
      plan,
      ({ procedure }) => exports[functions[procedure].name] as () => void,
    ),
  };
}

export const wasmBackend: Backend = {
  name: 'wasm',
  precision: 'f64',
  maxReals: MAX_BYTES / 8,
  maxWords: 2 ** 30 - 2 ** 16,
  wide: false,
  buildProcedures,
  build(plan) {
    const { module, constants } = compile(plan);
    const realsStart = 64 * Math.ceil((CONSTANTS_START + 8 * LANES * constants.length) / 64);
    const recordsStart = realsStart + 8 * plan.size;

    const recordOf = ({ kernel, count, mode, addresses }: Launch): number[] => {
      const bytes = addresses.map((address) => realsStart + 8 * address);
      const odd = mode === 'list' && count % LANES !== 0;
      return [count].concat(bytes, odd ? bytes.slice(-plan.kernels[kernel].ports.length) : []);
    };
    const launches = Object.values(plan.routines).flat();
    const words = launches.reduce((total, launch) => total + recordOf(launch).length, 0);

    const bytes = recordsStart + 4 * words;
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    const exports = instantiate(module, memory);
    new Float64Array(memory.buffer, CONSTANTS_START).set(
      constants.flatMap((value) => [value, value]),
    );

    let next = recordsStart;
    const routines = bindRoutines(plan, (launch) => {
      const record = recordOf(launch);
      const address = next;
      new Uint32Array(memory.buffer, address, record.length).set(record);
      next += 4 * record.length;
      const name = functionName(plan.kernels[launch.kernel], launch.kernel, launch.mode);
      const run = exports[name] as (record: number) => void;
      return launch.count > 0 ? run.bind(undefined, address) : () => undefined;
    });
    return { memory: new Float64Array(memory.buffer, realsStart, plan.size), routines };
  },
};
