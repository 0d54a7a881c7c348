/** Reads a text file that a person saved. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';
import { LIMITS } from '../limits.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
};

/** It may be a pipe or a device, whose size shows only in the reading. */
export function readBytes(path: string, limit = 2 ** 32): Buffer {
  const tooLarge = new Error(`it is larger than ${limit / 2 ** 20} MiB, which is the limit`);
  let descriptor: number | undefined;
  try {
    if (fstatSync((descriptor = openSync(path, 'r'))).size > limit) throw tooLarge;
    const [parts, part] = [[] as Buffer[], Buffer.allocUnsafe(2 ** 20)];
    for (
      let total = 0, length;
      (length = readSync(descriptor, part)) > 0;
      parts.push(Buffer.from(part.subarray(0, length)))
    )
      if ((total += length) > limit) throw tooLarge;
    return Buffer.concat(parts);
  } catch (error) {
    throw new InputError(
      `${path}: ${REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}.`,
    );
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** UTF-16 shows by its byte-order mark, or else by the zeros in its first two characters. */
function decoded(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return new TextDecoder('utf-16le').decode(bytes);
  if (/^(feff|00(?!00)..00(?!00))/.test(start)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Numbers and keys are the same in every code page. The usual one also gets °, µ and ³ right.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export function readTextFile(path: string, limit = LIMITS.tableBytes): string {
  const bytes = readBytes(path, limit);
  if (bytes.subarray(0, 4).toString('hex') === '504b0304')
    throw new InputError(`${path}: this is a workbook or an archive. Save it as text or CSV.`);
  // A DOS editor ends a file with Ctrl-Z.
  const text = decoded(bytes).replaceAll('\x1a', '');
  if (text.includes('\0'))
    throw new InputError(`${path}: this is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`);
  return text.replace(/\r*\n|\r/g, '\n');
}
