/** A Piscina task that lasts a whole solve: Piscina cannot send a second task to the same thread. */
import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { pack, requestSchema, unpack } from '../../schemas/messages.js';
import { cpuBackend } from './cpu-backends.js';
import { sharedMemoryLink, type Seat } from './halo.js';
import { server } from './serve.js';

export interface ActorTask extends Seat {
  port: MessagePort;
}

export default async function serve({ port, ...seat }: ActorTask): Promise<void> {
  const answer = server(sharedMemoryLink(seat), cpuBackend);
  for await (const [bytes] of on(port, 'message') as AsyncIterable<[Uint8Array]>) {
    const request = unpack(requestSchema, bytes);
    if (request.type === 'stop') break;
    const packed = pack(answer(request));
    port.postMessage(packed, [packed.buffer]);
  }
  port.close();
}
