/** An actor that runs procedures, and passes records to the partitions that own their keys. */
import type { Backend } from '../../kernels/machine.js';
import type { ProcedureMachine } from '../../kernels/procedure/code.js';
import { POST, type PostalPlan } from '../../schemas/messages.js';
import type { HaloLink } from './halo.js';

export class ProcedureActor {
  readonly machine: ProcedureMachine;
  private readonly header: Uint32Array;
  private readonly records: Uint32Array;

  constructor(
    backend: Backend,
    private readonly plan: PostalPlan,
    private readonly link: HaloLink,
  ) {
    if (!backend.buildProcedures) throw new Error(`the ${backend.name} backend runs no procedures`);
    this.machine = backend.buildProcedures(plan.machine);
    [this.header, this.records] = [plan.header, plan.records].map(({ buffer, address, length }) =>
      this.machine.buffers[buffer].subarray(address, address + length),
    );
  }

  repeat(routine: string, times: number): void {
    const { routines } = this.machine;
    for (let turn = 0; turn < times; turn++) {
      routines[routine]();
      if (this.link.partitions > 1) this.exchange();
      routines[this.plan.deliver]();
    }
  }

  private exchange(): void {
    const { header, records, link } = this;
    const received = link.allToAll(this.sortedByOwner());
    const words = (parts: Uint32Array[]): number =>
      parts.reduce((sum, { length }) => sum + length, 0);
    if (words(received) > records.length)
      throw new Error('more records arrived than a partition can hold');
    received.reduce((next, part) => (records.set(part, next), next + part.length), 0);
    header[POST.fromBelow] = words(received.slice(0, link.index)) / this.plan.recordWords;
    header[POST.incoming] = words(received) / this.plan.recordWords;
  }

  /** For each partition its outgoing records, in the order in which they were posted. */
  private sortedByOwner(): Uint32Array[] {
    const { header, records } = this;
    const size = this.plan.recordWords;
    const owners = new Uint16Array(header[POST.outgoing]);
    const filled = new Uint32Array(this.link.partitions);
    for (let k = 0, owner = 0; k < owners.length; k++) {
      const key = records[k * size];
      while (key < header[POST.firstKeys + owner]) owner--;
      while (key >= header[POST.firstKeys + owner + 1]) owner++;
      filled[(owners[k] = owner)] += size;
    }
    const parts = [...filled].map((length) => new Uint32Array(length));
    filled.fill(0);
    for (let k = 0; k < owners.length; k++) {
      const [part, at] = [parts[owners[k]], filled[owners[k]]];
      for (let word = 0; word < size; word++) part[at + word] = records[k * size + word];
      filled[owners[k]] += size;
    }
    return parts;
  }
}
