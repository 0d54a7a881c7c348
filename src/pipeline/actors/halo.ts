/** How partitions pass halos and tallies to each other between steps. */
import type { Machine } from '../../kernels/machine.js';
import type { Sweep, Transfer } from '../../schemas/messages.js';

export interface HaloLink {
  /** Gives a function that posts the sends, waits for all partitions, and takes the receives. */
  prepare(memory: Machine['memory'], transfers: Pick<Sweep, 'sends' | 'receives'>): () => void;
}

const [ARRIVED, GENERATION] = [0, 16];
const HEADER_BYTES = 128;

/** Waking a sleeping thread takes as long as a small step, so a waiter first looks this often. */
const SPINS = 200_000;

/** The memory that all the partitions of one solve share. */
export function createMailbox(size: number): SharedArrayBuffer {
  return new SharedArrayBuffer(HEADER_BYTES + 2 * 8 * size);
}

/**
 * A link between the threads of one process. Exchanges alternate between two halves of the mailbox,
 * so one barrier is enough: no one can post to a half again before everyone has read it.
 * `spin` should be false if the partitions outnumber the cores.
 */
export function sharedMemoryLink(
  mailbox: SharedArrayBuffer,
  partitions: number,
  spin: boolean,
): HaloLink {
  const header = new Int32Array(mailbox, 0, HEADER_BYTES / 4);
  const letters = new Float64Array(mailbox, HEADER_BYTES);
  const spins = spin ? SPINS : 0;

  function barrier(generation: number): void {
    if (Atomics.add(header, ARRIVED, 1) === partitions - 1) {
      Atomics.store(header, ARRIVED, 0);
      Atomics.store(header, GENERATION, 1 - generation);
      Atomics.notify(header, GENERATION);
      return;
    }
    for (let looks = 0; Atomics.load(header, GENERATION) === generation; looks++) {
      if (looks >= spins) Atomics.wait(header, GENERATION, generation);
    }
  }

  return {
    prepare(memory, { sends, receives }) {
      const views = (transfers: Transfer[]): { own: Machine['memory']; shared: Float64Array[] }[] =>
        transfers.map(({ address, length, mailbox: place }) => ({
          own: memory.subarray(address, address + length),
          shared: [place, place + letters.length / 2].map((at) =>
            letters.subarray(at, at + length),
          ),
        }));
      const [outgoing, incoming] = [views(sends), views(receives)];
      return () => {
        const half = Atomics.load(header, GENERATION);
        for (let k = 0; k < outgoing.length; k++) outgoing[k].shared[half].set(outgoing[k].own);
        barrier(half);
        for (let k = 0; k < incoming.length; k++) incoming[k].own.set(incoming[k].shared[half]);
      };
    },
  };
}
