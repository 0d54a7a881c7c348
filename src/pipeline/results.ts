/** Where a stage's result stays while later stages run. */
import { mkdtempSync, openSync, readSync, rmSync, writeFileSync, closeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { Field } from '../grid/field.js';
import { writeFailure } from '../io/output-folder.js';
import { handleTo, type FieldHandle } from '../stages/frame.js';
import type { PartitionHost } from '../stages/partitions.js';

const descriptors = new FinalizationRegistry(closeSync);

/** In a file that has no name, and so goes with the process however it ends. */
function spilled(field: Field): FieldHandle {
  const { gas } = field;
  let [descriptor, length] = [0, 0];
  try {
    const folder = mkdtempSync(join(tmpdir(), 'rarefy-'));
    descriptor = openSync(join(folder, 'field'), 'w+');
    rmSync(folder, { recursive: true });
    const bytes = serialize({ ...field });
    writeFileSync(descriptor, bytes);
    length = bytes.length;
  } catch (cause) {
    throw writeFailure(`a result to ${tmpdir()}`, cause);
  }
  const read: FieldHandle['read'] = (cells) => {
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length;)
      done += readSync(descriptor, bytes, done, Math.min(length - done, 2 ** 30), done);
    return handleTo(Object.assign(new Field(gas, 0), deserialize(bytes) as Field)).read(cells);
  };
  descriptors.register(read, descriptor);
  return { read };
}

/** Among several ranks, the first must not hold the whole domain while they step. */
export const handleOf = (field: Field, { ranks = 1 }: PartitionHost): FieldHandle =>
  ranks > 1 ? spilled(field) : handleTo(field);
