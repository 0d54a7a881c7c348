/** The ways in which a run ends badly. Their messages are written for the user. */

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
