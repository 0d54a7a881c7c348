/** Calls the formula of a stage while it is traced, and names the stage if that goes wrong. */
import { messageOf } from '../../errors.js';
import { isScalar, type Vector } from '../../kernels/expression.js';

export function blaming<Result>(stage: string, formula: () => Result): Result {
  try {
    return formula();
  } catch (cause) {
    throw new Error(`${stage} cannot be compiled: ${messageOf(cause)}`, { cause });
  }
}

/** For a formula that must give `length` values. */
export function stageVector(stage: string, length: number, formula: () => Vector): Vector {
  return blaming(stage, () => {
    const result: unknown = formula();
    if (Array.isArray(result) && result.length === length && result.every(isScalar)) return result;
    throw new Error(`it must give ${length} values, one for each variable.`);
  });
}
