/** Runs a single partition on the calling thread, with any backend: for tests and debugging. */
import type { Backend } from '../../kernels/machine.js';
import type { PartitionHost } from '../../stages/partitions.js';
import { ActorHost, type Crew } from './actor-host.js';
import { createMailbox, sharedMemoryLink } from './halo.js';
import { server } from './serve.js';

class InlineHost extends ActorHost {
  partitionsFor(): number {
    return 1;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  protected hire(count: number, mailboxSize: number): Promise<Crew> {
    if (count > 1) throw new Error('one thread cannot hold several partitions');
    const link = sharedMemoryLink({
      mailbox: createMailbox(mailboxSize, 1),
      index: 0,
      partitions: 1,
      spin: false,
    });
    const answer = server(link, () => this.backend);
    return Promise.resolve({
      members: [(request) => Promise.resolve(answer(request))],
      stop: () => Promise.resolve(),
    });
  }
}

export const inlineHost = (backend: Backend): PartitionHost => new InlineHost(backend);
