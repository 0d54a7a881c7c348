/** A Piscina task that lasts a whole solve: Piscina cannot send a second task to the same thread. */
import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { pack, requestSchema, unpack, type Reply } from '../../schemas/messages.js';
import { Actor } from './actor.js';
import { cpuBackend } from './cpu-backends.js';
import { sharedMemoryLink } from './halo.js';

export interface ActorTask {
  port: MessagePort;
  mailbox: SharedArrayBuffer;
  partitions: number;
  spin: boolean;
}

export default async function serve({ port, mailbox, partitions, spin }: ActorTask): Promise<void> {
  let actor: Actor | undefined;
  for await (const [bytes] of on(port, 'message') as AsyncIterable<[Uint8Array]>) {
    const request = unpack(requestSchema, bytes);
    const reply: Reply = {};
    if (request.type === 'stop') break;
    if (request.type === 'start') {
      const link = sharedMemoryLink(mailbox, partitions, spin);
      actor = new Actor(cpuBackend(request.backend), request.plan, link);
    } else if (!actor) throw new Error(`an actor got "${request.type}" before "start"`);
    else if (request.type === 'write') actor.write(request.address, request.values);
    else if (request.type === 'run') actor.run(request.routine);
    else if (request.type === 'advance') actor.advance();
    else reply.values = actor.snapshot(request.ranges);
    const packed = pack(reply);
    port.postMessage(packed, [packed.buffer]);
  }
  port.close();
}
