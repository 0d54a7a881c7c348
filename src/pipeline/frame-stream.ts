/** Turns a generator of frames into a stream with backpressure and cancellation. */
import { setImmediate } from 'node:timers/promises';
import { Observable } from 'rxjs';
import { cellCount } from '../grid/grid.js';
import type { Frame, FrameContent } from '../stages/frame.js';

/** Emits one frame, and resolves when no one holds it or is reading it. */
async function lend(
  stage: string,
  content: FrameContent,
  emit: (frame: Frame) => void,
): Promise<void> {
  const holds: Promise<unknown>[] = [];
  let lent = true;
  const hold = (work: Promise<unknown>): void => {
    // Whoever started the work reports its failure.
    holds.push(work.catch(() => undefined));
  };
  // A read is several requests to the solver's actors, which must not mix with another's.
  let turn: Promise<unknown> = Promise.resolve();
  const inTurn = <Result>(read: () => Promise<Result>): Promise<Result> =>
    (turn = turn.then(read, read));
  /** `lasting` is whether what it reads outlives the loan. */
  function guarded<Cells extends readonly number[] | undefined, Result>(
    read: (cells: Cells) => Promise<Result>,
    lasting: boolean,
  ): (cells: Cells) => Promise<Result> {
    return (cells) => {
      const total = cellCount(content.grid);
      if (cells?.some((cell) => !Number.isInteger(cell) || cell < 0 || cell >= total)) {
        return Promise.reject(new RangeError(`cells are numbered from 0 to ${total - 1}.`));
      }
      if (!lent && !lasting) {
        const message = `"${stage}" has moved on from step ${content.step}. Read a frame inside mapFrames, or hold it.`;
        return Promise.reject(new Error(message));
      }
      const result = read(cells);
      if (lent) hold(result);
      return result;
    };
  }
  const { fields, particles, final } = content;
  emit({
    ...content,
    stage,
    fields: {
      read: guarded(
        (cells?: readonly number[]) =>
          final ? fields.read(cells) : inTurn(() => fields.read(cells)),
        final,
      ),
    },
    particles: particles && {
      ...particles,
      read: guarded((cells: readonly number[]) => inTurn(() => particles.read(cells)), false),
    },
    hold,
  });
  while (holds.length > 0) await holds.shift();
  lent = false;
  // Lets a held promise's rejection travel its stream, and signals be handled, before going on.
  await setImmediate();
}

/** `track` is given the generator's whole life, which outlasts an unsubscription. */
export function frameStream(
  stage: string,
  frames: () => AsyncIterable<FrameContent> | Iterable<FrameContent>,
  track: (life: Promise<void>) => void,
): Observable<Frame> {
  return new Observable((subscriber) => {
    async function pump(): Promise<void> {
      // Every stage subscribes before the first frame flows.
      await setImmediate();
      if (subscriber.closed) return;
      for await (const content of frames()) {
        await lend(stage, content, (frame) => subscriber.next(frame));
        if (subscriber.closed) return;
      }
      subscriber.complete();
    }
    track(pump().catch((error: unknown) => subscriber.error(error)));
  });
}
