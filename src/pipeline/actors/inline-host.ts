/** Runs a single partition on the calling thread, with any backend: for tests and debugging. */
import type { Backend } from '../../kernels/machine.js';
import type { Partition, PartitionHost } from '../../stages/partitions.js';
import { Actor } from './actor.js';
import { createMailbox, sharedMemoryLink } from './halo.js';

export function inlineHost(backend: Backend): PartitionHost {
  return {
    backend,
    close: () => Promise.resolve(),
    partitionsFor: () => 1,
    start([plan]) {
      const link = sharedMemoryLink(createMailbox(plan.loop.mailboxSize), 1, false);
      const actor = new Actor(backend, plan, link);
      const partition: Partition = {
        write: (address, values) => Promise.resolve(actor.write(address, values)),
        run: (routine) => Promise.resolve(actor.run(routine)),
        snapshot: (ranges) => Promise.resolve(actor.snapshot(ranges)),
      };
      return Promise.resolve({
        partitions: [partition],
        advance: () => Promise.resolve(actor.advance()),
        stop: () => Promise.resolve(),
      });
    },
  };
}
