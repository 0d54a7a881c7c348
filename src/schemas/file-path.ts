/** The path of a file that a case names. It is relative to the case file, and is kept absolute. */
import { resolve } from 'node:path';
import { z } from 'zod';

let folder = '.';

export const filePath = z
  .string()
  .min(1)
  .transform((path) => resolve(folder, path));

/** Schemas cannot be given a context, so the folder is set for the length of one synchronous parse. */
export function relativeTo<Result>(base: string, parse: () => Result): Result {
  const before = folder;
  folder = base;
  try {
    return parse();
  } finally {
    folder = before;
  }
}
