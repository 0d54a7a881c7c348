/** Values that refer to something else: a file, or a name that the case gives. */
import { resolve } from 'node:path';
import { z } from 'zod';
import { nameAmong } from './spelling.js';

interface Surroundings {
  folder: string;
  states: readonly string[];
  stages: readonly string[];
  surfaces: readonly string[];
}

let present: Surroundings = { folder: '.', states: [], stages: [], surfaces: [] };

/** Schemas cannot be given a context, so it is set for the length of one synchronous parse. */
export function within<Result>(surroundings: Partial<Surroundings>, parse: () => Result): Result {
  const before = present;
  present = { ...present, ...surroundings };
  try {
    return parse();
  } finally {
    present = before;
  }
}

/** It is relative to the case file, and is kept absolute. */
export const filePath = z
  .string()
  .min(1)
  .transform((path) => resolve(present.folder, path.replaceAll('\\', '/')));

/** It takes the spelling that the case gave it. */
export const nameOf = (kind: 'states' | 'stages' | 'surfaces'): z.ZodType<string, string> =>
  z.string().transform((name) => nameAmong(name, present[kind]) ?? name);
