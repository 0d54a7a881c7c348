/** Runs whole plans on the interpreter. It is slow, and defines what a launch means. */
import { interpret } from './interpreter.js';
import { offsetOf, type Access } from './kernel.js';
import { bindRoutines, type Backend } from './machine.js';
import { operations } from './operations.js';

export const interpreterBackend: Backend = {
  name: 'interpreter',
  precision: 'f64',
  maxReals: Infinity,
  maxWords: 0,
  wide: false,
  build(plan) {
    const memory = new Float64Array(plan.size);
    const evaluators = plan.kernels.map((kernel) => interpret(kernel.program));

    const routines = bindRoutines(plan, ({ kernel: index, count, mode, addresses }) => () => {
      const kernel = plan.kernels[index];
      for (let item = 0; item < count; item++) {
        const locate = (access: Access): number => {
          const first = addresses[access.port] + offsetOf(kernel, access, plan.pitch);
          if (kernel.ports[access.port] === 'shared') return first;
          if (mode === 'row') return first + item;
          const listed = addresses[item * kernel.ports.length + access.port];
          return listed + offsetOf(kernel, access, plan.pitch);
        };
        const results = evaluators[index](kernel.loads.map((access) => memory[locate(access)]));
        kernel.effects.forEach((effect, k) => {
          const address = locate(effect);
          if (effect.action === 'store') memory[address] = results[k];
          else if (effect.action === 'sum') memory[address] += results[k];
          else memory[address] = operations.max(memory[address], results[k]);
        });
      }
    });
    return { memory, routines };
  },
};
