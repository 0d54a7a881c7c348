/** How partitions pass halos and tallies to each other between steps. */
import type { Machine } from '../../kernels/machine.js';
import type { Sweep, Transfer } from '../../schemas/messages.js';

export interface HaloLink {
  /** Which of how many partitions this is. */
  readonly index: number;
  readonly partitions: number;
  /** Sends each partition its part, and gives the part that each one sent here. */
  allToAll(parts: readonly Uint32Array[]): Uint32Array[];
  /** Gives a function that posts the sends, waits for all partitions, and takes the receives. */
  prepare(memory: Machine['memory'], transfers: Pick<Sweep, 'sends' | 'receives'>): () => void;
}

const [ARRIVED, GENERATION] = [0, 16];
const HEADER_BYTES = 128;

/** Waking a sleeping thread takes as long as a small step, so a waiter first looks this often. */
const SPINS = 200_000;

/** The words of the slot in which one partition posts to another. Longer parts take several turns. */
const slotWords = (partitions: number): number =>
  Math.max(256, Math.floor(2 ** 20 / partitions ** 2));
const slotsBytes = (partitions: number): number => 2 * 4 * partitions ** 2 * slotWords(partitions);

/** The memory that all the partitions of one solve share, with `size` reals for halos. */
export function createMailbox(size: number, partitions: number): SharedArrayBuffer {
  return new SharedArrayBuffer(HEADER_BYTES + slotsBytes(partitions) + 2 * 8 * size);
}

export interface Seat extends Pick<HaloLink, 'index' | 'partitions'> {
  mailbox: SharedArrayBuffer;
  /** It should be false if the partitions outnumber the cores. */
  spin: boolean;
}

/**
 * A link between the threads of one process. Exchanges alternate between two halves of the mailbox,
 * so one barrier is enough: no one can post to a half again before everyone has read it.
 */
export function sharedMemoryLink({ mailbox, index, partitions, spin }: Seat): HaloLink {
  const header = new Int32Array(mailbox, 0, HEADER_BYTES / 4);
  const slots = new Uint32Array(mailbox, HEADER_BYTES, slotsBytes(partitions) / 4);
  const letters = new Float64Array(mailbox, HEADER_BYTES + slots.byteLength);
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

  /** A slot holds the length of the whole part, and then as much of it as fits. */
  function allToAll(parts: readonly Uint32Array[]): Uint32Array[] {
    const room = slotWords(partitions) - 1;
    const received: Uint32Array[] = [];
    for (let sent = 0, longest = 1; sent < longest; sent += room) {
      const half = Atomics.load(header, GENERATION);
      const slot = (from: number, to: number): number =>
        ((half * partitions + from) * partitions + to) * (room + 1);
      parts.forEach((part, to) => {
        slots[slot(index, to)] = part.length;
        slots.set(part.subarray(sent, sent + room), slot(index, to) + 1);
      });
      barrier(half);
      for (let from = 0; from < partitions; from++) {
        for (let to = 0; to < partitions; to++) longest = Math.max(longest, slots[slot(from, to)]);
        const at = slot(from, index);
        const rest = (received[from] ??= new Uint32Array(slots[at])).subarray(sent, sent + room);
        rest.set(slots.subarray(at + 1, at + 1 + rest.length));
      }
    }
    return received;
  }

  return {
    index,
    partitions,
    allToAll,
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
