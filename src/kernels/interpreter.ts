/** Runs programs one instruction at a time: the reference that compiled code is tested against. */
import { inputs, type Operand, type Vector } from './expression.js';
import { operations } from './operations.js';
import { flatten, type Program } from './program.js';
import { spectrumOf } from './spectrum.js';

/** Maps input values to output values. The array returned is reused by the next call. */
export type Evaluator = (values: ArrayLike<number>) => Float64Array;

export function interpret({ instructions, outputs }: Program): Evaluator {
  const registers = new Float64Array(instructions.length);
  const results = new Float64Array(outputs.length);
  const actions = instructions.map((instruction): ((values: ArrayLike<number>) => number) => {
    if (instruction.operation === 'constant') return () => instruction.value;
    if (instruction.operation === 'input') return (values) => values[instruction.index];
    if (instruction.operation === 'spectrum') {
      return () => spectrumOf(Float64Array.from(instruction.operands, (k) => registers[k]));
    }
    const operate = operations[instruction.operation];
    const [a, b = a, c = a] = instruction.operands;
    return () => operate(registers[a], registers[b], registers[c]);
  });
  return (values) => {
    for (let i = 0; i < actions.length; i++) registers[i] = actions[i](values);
    for (let i = 0; i < outputs.length; i++) results[i] = registers[outputs[i]];
    return results;
  };
}

/** Traces a formula of `count` values once, for use on many sets of numbers. */
export function evaluator(
  count: number,
  formula: (values: Vector) => readonly Operand[],
): Evaluator {
  const symbols = inputs(count);
  return interpret(flatten(symbols, formula(symbols)));
}
