/** A plan of procedures on a WebGPU device. */
import type { ProcedurePlan } from '../procedure/code.js';
import { COMPUTE_STAGE, MAX_GROUPS, USAGE, type Device } from './device.js';
import { emitProcedureWgsl } from './emit-procedure.js';
import { WORKGROUP_SIZE } from './emit-wgsl.js';

export class GpuProcedureMachine {
  readonly buffers: GPUBuffer[];
  private readonly bindings: GPUBindGroup;
  private readonly pipelines: GPUComputePipeline[];

  constructor(
    device: Device,
    private readonly plan: ProcedurePlan,
  ) {
    this.buffers = plan.buffers.map(({ words }) =>
      device.buffer(words, USAGE.storage | USAGE.copySource),
    );
    const layout = device.gpu.createBindGroupLayout({
      entries: plan.buffers.map((_, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type: 'storage' },
      })),
    });
    this.bindings = device.gpu.createBindGroup({
      layout,
      entries: this.buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
    });
    this.pipelines = plan.procedures.map((procedure) =>
      device.pipeline(emitProcedureWgsl(procedure, plan.buffers), layout),
    );
  }

  encode(encoder: GPUCommandEncoder, routines: string[], times: number): void {
    const pass = encoder.beginComputePass();
    pass.setBindGroup(0, this.bindings);
    for (let turn = 0; turn < times; turn++) {
      for (const { procedure, threads } of routines.flatMap((name) => this.plan.routines[name])) {
        pass.setPipeline(this.pipelines[procedure]);
        pass.dispatchWorkgroups(
          Math.min(Math.ceil(Math.max(threads, 1) / WORKGROUP_SIZE), MAX_GROUPS),
        );
      }
    }
    pass.end();
  }

  destroy(): void {
    for (const buffer of this.buffers) buffer.destroy();
  }
}
