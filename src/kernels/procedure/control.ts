/** Branches and loops of a procedure. Each body is called once, to be recorded. */
import { markUsed, not, type Condition } from '../expression.js';
import { recorder } from './recorder.js';
import { Int, intVariable, type Whole } from './values.js';

const nothing = (): void => undefined;

function branch(
  rare: boolean,
  condition: Condition,
  then: () => void,
  otherwise: () => void,
): void {
  if (typeof condition === 'boolean') return condition ? then() : otherwise();
  markUsed(condition);
  const code = recorder();
  const test = code.evaluate(condition);
  code.add({
    kind: 'if',
    condition: test,
    rare,
    then: code.block(then),
    otherwise: code.block(otherwise),
  });
}

export function when(condition: Condition, then: () => void, otherwise = nothing): void {
  branch(false, condition, then, otherwise);
}

/** `when`, for a condition that seldom holds. */
export function whenRarely(condition: Condition, then: () => void, otherwise = nothing): void {
  branch(true, condition, then, otherwise);
}

/** Repeats until `leaveIf` finds its condition true. */
export function loop(body: () => void): void {
  recorder().add({ kind: 'loop', body: recorder().block(body) });
}

/** Leaves the innermost loop. */
export function leaveIf(condition: Condition): void {
  when(condition, () => recorder().add({ kind: 'break' }));
}

/** For each whole number from `from` up to, but not including, `to`. */
export function repeat(from: Whole, to: Whole, body: (k: Int) => void, stride: Whole = 1): void {
  const counter = intVariable(from);
  loop(() => {
    const k = counter.get();
    leaveIf(not(k.below(to)));
    body(k);
    counter.set(k.plus(stride));
  });
}

/** `repeat`, with the turns shared among the threads of a GPU. */
export function inParallel(from: Whole, to: Whole, body: (k: Int) => void): void {
  const [thread, threads] = (['thread', 'threads'] as const).map(
    (operation) => new Int(recorder().compute('int', operation)),
  );
  repeat(thread.plus(from), to, body, threads);
}
