/** A WebGPU device whose failures become exceptions. WebGPU itself reports them late, or never. */
import { setTimeout } from 'node:timers/promises';
import { messageOf, RunError } from '../../errors.js';

/** GPUBufferUsage, which exists as a global only in browsers. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
export const COMPUTE_STAGE = 4;

/** Every adapter, also at compatibility level, dispatches this many groups a side. */
export const MAX_GROUPS = 65535;
const MAP_READ = 1;

export class Device {
  readonly layout: GPUBindGroupLayout;
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private loss?: RunError;

  constructor(readonly gpu: GPUDevice) {
    void gpu.lost.then(({ message }) => {
      this.loss = new RunError(
        `the GPU device was lost (${message.trim()}). Run again, or use --backend native.`,
      );
    });
    const types = ['uniform', 'read-only-storage', 'storage', 'storage'] as const;
    this.layout = gpu.createBindGroupLayout({
      entries: types.map((type, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type, hasDynamicOffset: type === 'uniform' },
      })),
    });
  }

  /** Does the work at once, and then waits to hear whether the device objected. */
  async checked<Result>(work: () => Result): Promise<Result> {
    const filters = ['internal', 'validation', 'out-of-memory'] as const;
    for (const filter of filters) this.gpu.pushErrorScope(filter);
    let verdicts: Promise<GPUError | null>[];
    let result: Result;
    try {
      result = work();
    } finally {
      verdicts = filters.map(() => this.gpu.popErrorScope());
    }
    const [memory, ...others] = await this.unlessLost(Promise.all(verdicts));
    if (memory) {
      throw new RunError(
        'the GPU has too little memory for this case. Use fewer cells, or --backend native.',
      );
    }
    const error = others.find((other) => other !== null);
    if (error) throw new RunError(`the GPU refused its work: ${error.message.split('\n')[0]}`);
    return result;
  }

  buffer(words: number, usage: number): GPUBuffer {
    return this.gpu.createBuffer({ size: 4 * Math.max(words, 1), usage: usage | USAGE.copyTarget });
  }

  pipeline(code: string, layout = this.layout): GPUComputePipeline {
    const pipeline =
      this.pipelines.get(code) ??
      this.gpu.createComputePipeline({
        layout: this.gpu.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: this.gpu.createShaderModule({ code }) },
      });
    this.pipelines.set(code, pipeline);
    return pipeline;
  }

  submit(encode: (encoder: GPUCommandEncoder) => void): void {
    const encoder = this.gpu.createCommandEncoder();
    encode(encoder);
    this.gpu.queue.submit([encoder.finish()]);
  }

  /** Brings back what `fill` copies into a buffer of this many words. */
  async download(
    words: number,
    fill: (encoder: GPUCommandEncoder, target: GPUBuffer) => void,
  ): Promise<ArrayBuffer> {
    const staging = await this.checked(() => {
      const target = this.buffer(words, USAGE.mapRead);
      this.submit((encoder) => fill(encoder, target));
      return target;
    });
    try {
      await this.unlessLost(staging.mapAsync(MAP_READ));
      return staging.getMappedRange().slice(0, 4 * words);
    } finally {
      staging.destroy();
    }
  }

  private async unlessLost<Result>(work: Promise<Result>): Promise<Result> {
    const result = await work.catch(async (cause: unknown) => {
      // The news of a loss comes just after the failure that it causes.
      await Promise.race([this.gpu.lost, setTimeout(100)]);
      throw this.loss ?? new RunError(`the GPU failed: ${messageOf(cause)}`, { cause });
    });
    if (this.loss) throw this.loss;
    return result;
  }
}
