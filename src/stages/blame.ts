/** Calls a stage's formula while it is traced, and says which stage and line went wrong. */
import { messageOf, placeInUserCode } from '../errors.js';
import { isScalar, unusedConditions, type Vector } from '../kernels/expression.js';
import type { Definition } from '../schemas/definition.js';

const FORGOTTEN =
  "a symbolic condition was made and never used. JavaScript's if and ?: cannot test one: use select(condition, a, b).";

export class StageError extends Error {}

export function blaming<Result>(
  { kind, name, origin }: Pick<Definition, 'kind' | 'name' | 'origin'>,
  formula: () => Result,
): Result {
  try {
    const { result, unused } = unusedConditions(formula);
    const forgotten = unused.find(placeInUserCode);
    if (forgotten) throw Object.assign(forgotten, { message: FORGOTTEN });
    return result;
  } catch (cause) {
    if (cause instanceof StageError) throw cause;
    const place = placeInUserCode(cause) ?? origin;
    throw new StageError(
      `${place ? `${place}: ` : ''}the ${kind} "${name}" cannot be compiled: ${messageOf(cause)}`,
      { cause },
    );
  }
}

export function expectVector(result: unknown, length: number, what = 'it'): Vector {
  if (Array.isArray(result) && result.length === length && result.every(isScalar)) return result;
  const found = Array.isArray(result) ? `${result.filter(isScalar).length}` : 'no list';
  throw new Error(`${what} must give ${length} values, and gave ${found}.`);
}

export function expectKeys<Result>(result: Result, keys: readonly string[]): Result {
  if (keys.every((key) => isScalar((result as Record<string, unknown> | undefined)?.[key])))
    return result;
  throw new Error(`it must give { ${keys.join(', ')} }.`);
}
