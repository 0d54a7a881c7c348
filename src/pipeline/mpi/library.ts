/** The few calls of the system's MPI library that actors need, for the binary interfaces of Open MPI and MPICH. */
import koffi from 'koffi';
import { messageOf } from '../../errors.js';

/** A pointer in Open MPI, and an int in MPICH. */
type Handle = number | bigint;

export interface Communicator {
  readonly rank: number;
  readonly size: number;
  send(to: number, bytes: Uint8Array): void;
  receive(from: number): Uint8Array;
  /** Gives a function that sends each rank its bytes of `outgoing`, in order, and receives likewise. */
  exchange(
    outgoing: ArrayBufferView,
    sent: readonly number[],
    incoming: ArrayBufferView,
    received: readonly number[],
  ): () => void;
}

export interface Mpi extends Communicator {
  readonly library: string;
  /** The first `count` ranks, for those among them. Every rank must call it. */
  first(count: number): Communicator | undefined;
  finalize(): void;
  abort(status: number): void;
}

const MPICH = { world: 0x44000000, byte: 0x4c00010d };

function firstThatLoads(names: readonly string[]): ReturnType<typeof koffi.load> {
  const failures: string[] = [];
  for (const name of names) {
    try {
      // Open MPI's own plug-ins look its symbols up.
      return koffi.load(name, { global: true });
    } catch (error) {
      failures.push(messageOf(error));
    }
  }
  throw new Error(`none of ${names.join(', ')} loads (${failures[0]})`);
}

const offsetsOf = (counts: readonly number[]): Int32Array => {
  let offset = 0;
  return Int32Array.from(counts, (count) => (offset += count) - count);
};

export function startMpi(names: readonly string[]): Mpi {
  const library = firstThatLoads(names);
  const bind = (
    name: string,
    parameters: string,
    handle = '',
  ): ((...values: unknown[]) => void) => {
    const call = library.func(`int MPI_${name}(${parameters.replaceAll('H', handle)})`) as (
      ...values: unknown[]
    ) => number;
    return (...values) => {
      const code = call(...values);
      if (code !== 0) throw new Error(`MPI_${name} failed with the code ${code}`);
    };
  };
  const [text, length] = [Buffer.alloc(8192), new Int32Array(1)];
  bind('Get_library_version', 'void*, void*')(text, length);
  const description = text
    .toString('latin1', 0, length[0])
    .split(/[\n,\0]/)[0]
    .replace(/\s+/g, ' ');
  const openMpi = description.includes('Open MPI');
  const handleType = openMpi ? 'intptr_t' : 'int';
  const symbol = (name: string): Handle => koffi.address(library.symbol(name));
  const { world, byte } = openMpi
    ? { world: symbol('ompi_mpi_comm_world'), byte: symbol('ompi_mpi_byte') }
    : MPICH;
  const [rankOf, sizeOf] = ['Comm_rank', 'Comm_size'].map((name) =>
    bind(name, 'H, void*', handleType),
  );
  const send = bind('Send', 'void*, int, H, int, int, H', handleType);
  const receive = bind('Recv', 'void*, int, H, int, int, H, void*', handleType);
  const allToAll = bind(
    'Alltoallv',
    'void*, void*, void*, H, void*, void*, void*, H, H',
    handleType,
  );
  const split = bind('Comm_split', 'H, int, int, void*', handleType);
  const status = new Uint8Array(64);

  function communicator(handle: Handle): Communicator {
    const [rank, size] = [rankOf, sizeOf].map((ask) => (ask(handle, length), length[0]));
    return {
      rank,
      size,
      send(to, bytes) {
        send(Int32Array.of(bytes.length), 4, byte, to, 0, handle);
        send(bytes, bytes.length, byte, to, 0, handle);
      },
      receive(from) {
        receive(length, 4, byte, from, 0, handle, status);
        const bytes = new Uint8Array(length[0]);
        receive(bytes, bytes.length, byte, from, 0, handle, status);
        return bytes;
      },
      exchange(outgoing, sent, incoming, received) {
        const values = [
          outgoing,
          Int32Array.from(sent),
          offsetsOf(sent),
          byte,
          incoming,
          Int32Array.from(received),
          offsetsOf(received),
          byte,
          handle,
        ];
        return () => allToAll(...values);
      },
    };
  }

  bind('Init', 'void*, void*')(null, null);
  const all = communicator(world);
  const groups = new Map<number, Communicator | undefined>([[all.size, all]]);
  return {
    ...all,
    library: description,
    first(count) {
      if (!groups.has(count)) {
        const made = openMpi ? new BigInt64Array(1) : new Int32Array(1);
        split(world, all.rank < count ? 0 : 1, all.rank, made);
        groups.set(count, all.rank < count ? communicator(made[0]) : undefined);
      }
      return groups.get(count);
    },
    finalize: () => bind('Finalize', '')(),
    abort: (code) => bind('Abort', 'H, int', handleType)(world, code),
  };
}
