/** The ways in which a run ends badly. Their messages are written for the user. */

import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';

export type Path = readonly (string | number)[];

/** One thing wrong with a case. */
export interface Problem {
  path: Path;
  message: string;
  /** The key is at fault, not its value. */
  atKey?: boolean;
  /** It is reported, and the run goes ahead. */
  warning?: boolean;
}

/** The case or an option is unusable, and nothing has run. The command exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** The run began and could not finish. The command exits with 1. */
export class RunError extends Error {
  override readonly name: string = 'RunError';
}

/** The run was stopped through its abort signal. */
export class CancelledError extends RunError {
  override readonly name = 'CancelledError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same problems, seen from further out in the case. */
export function under(prefix: Path, problems: readonly Problem[]): Problem[] {
  return problems.map((problem) => ({ ...problem, path: [...prefix, ...problem.path] }));
}

const OWN_CODE = fileURLToPath(new URL('.', import.meta.url));

/** The innermost "file:line" of an error's stack that is neither Rarefy's, Node's, nor a library's that Rarefy calls. */
export function placeInUserCode(error: unknown): string | undefined {
  const frames =
    error instanceof Error
      ? (error.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line))
      : [];
  for (const frame of frames) {
    const [, where, line] =
      /((?:file:|\/|[a-z]:\\)[^()]*):(\d+):\d+\)?$/i.exec(frame.replace(/.*node:.*/, '')) ?? [];
    const file = where?.startsWith('file:') ? fileURLToPath(where) : where;
    if (!file || /node_modules.(zod|jiti|rxjs|fast-check|@?vite(st)?)\b/.test(file)) continue;
    if (!file.startsWith(OWN_CODE))
      return `${relative('.', file).replace(/^\.\..*/, file)}:${line}`;
    // Beyond this lies whoever called Rarefy.
    if (/blame\.[jt]s$/.test(file)) break;
  }
  return undefined;
}
